"""`python app.py` serves the dashboard, and `app:server` is the entry for any WSGI server."""

if __name__ == "__main__":
    from sbdash.cli import main

    main()
elif __name__ != "__mp_main__":  # a worker's child process imports this file under that name
    from sbdash.ui.server import wsgi_server

    server = wsgi_server()
