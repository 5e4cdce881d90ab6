from sbdash.cli import main

main()
