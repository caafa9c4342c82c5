from stockbook.cli import main

main()
