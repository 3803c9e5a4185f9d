"""Video, sound and pages, in and out. It knows nothing of physiology."""
