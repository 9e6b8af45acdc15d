"""Results as text, data, documents and plots."""
