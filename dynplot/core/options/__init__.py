"""Every option, declared once. Importing these modules loads nothing heavy, so that --help is quick."""
