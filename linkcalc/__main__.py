from linkcalc.cli.main import main

main()
