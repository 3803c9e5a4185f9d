"""From recordings to pictures: timelines, panels, scenes and figures."""
