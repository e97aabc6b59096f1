"""Runs an early detector on live samples, and triggers an actuator. Only this part loads NumPy."""
