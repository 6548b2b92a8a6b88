from routeproof.cli import main

main()
