"""What users manage for themselves."""
