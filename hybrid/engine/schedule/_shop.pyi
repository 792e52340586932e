from hybrid.engine.schedule._tables import ShopTables

class Shop:
    def __init__(self, tables: ShopTables) -> None: ...
