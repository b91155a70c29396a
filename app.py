"""Serve Centilia: `python app.py` on one's own machine, `gunicorn app:server` for a department."""

import sys

if __name__ == "__main__":
    from centilia.cli.main import main

    sys.exit(main(["serve", *sys.argv[1:]]))
else:
    from centilia.pages.app import create_app

    app = create_app()
    server = app.server
