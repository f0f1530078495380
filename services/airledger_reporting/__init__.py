"""The reporting service: messages to one neutral document, and that to PDF, HTML, XLSX or CSV."""
