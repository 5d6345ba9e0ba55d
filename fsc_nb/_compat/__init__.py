"""All that serves only old programs and old files."""
