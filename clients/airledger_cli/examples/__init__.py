"""The examples that `airledger demo` runs. All are invented.

plant.csv is the main one. A module here may have either function, and modules run in name order:

    extend_plant(ledger, inventory)      adds records to the main plant before it is calculated
    run(ledger, folder) -> list[Path]    runs a further example and returns the files that it wrote

Running the demo twice must give the same ledger.
"""
