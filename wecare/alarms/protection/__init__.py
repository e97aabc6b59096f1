"""The one answer to "is everyone protected now?", for pages, readiness, the API and the metrics."""
