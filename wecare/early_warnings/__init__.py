"""What gateways said just before an impact. A warning pages nobody; it shows on the alarm that follows."""
