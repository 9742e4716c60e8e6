from bnmaint.cli.app import main

main()
