"""A report as a FHIR R4 bundle."""
