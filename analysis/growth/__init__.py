"""Growth charts and reference scores."""
