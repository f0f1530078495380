from airledger_cli.main import main

main()
