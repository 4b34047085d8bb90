"""The bridge to the C core: engines, model files and the front end."""
