"""The one table reader: CSV, TSV and XLSX, however they were saved. Start from `upload.Upload`."""
