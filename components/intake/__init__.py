"""The Data page's parts, and the uploader that any page can use."""
