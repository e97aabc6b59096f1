"""The Sensor Logger app's HTTP push, which goes on while a phone is locked, and includes a watch."""
