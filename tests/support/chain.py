"""Plans with suppliers, stock and waiting that are small enough to price by hand."""

from support.workbooks import base


def chain(*more_settings, **changes):
    """Hub handles 100 a period, and Town orders 20, 170 and 40. A unit costs 2 from Mill (up to 60), and 5 from Port.

    A period in stock costs 1, and a period late 2. So Mill is always full: 40 of its units are built ahead, and 20 are
    late. Port sends 10 ahead and 40 on time, and serves Quay directly. That costs 1,440. A second module costs 120.
    """
    sheets = {
        "Settings": [["Setting", "Value"], ["Module size", 100], ["Holding cost", 1], *more_settings],
        "Sites": [["Site", "Modules now", "Max modules", "X", "Y"], ["Hub", 1, 2, 100, 0]],
        "Suppliers": [["Supplier", "Capacity", "X", "Y"], ["Mill", 60, 0, 0], ["Port", None, 100, 200]],
        "Site_costs": [
            ["Site", "Modules", "Expansion", "Maintenance", "Processing"],
            ["Hub", "each", 100, 10, 0.5],
            ["Mill", "each", None, 5, 1],
            ["Port", "each", None, 0, 3],
        ],
        "Segments": [["Segment", "Max delay", "Late penalty"], ["patient", 1, 2]],
        "Customers": [["Customer", "Segment", "X", "Y"], ["Town", "patient", 200, 0], ["Quay", None, 200, 200]],
        "Demand": [["Customer", 1, 2, 3], ["Town", 20, 170, 40], ["Quay", 10, 10, 10]],
        "Transport": [["Site", "Customer", "Cost"], ["Hub", "Town", 2], ["Port", "Quay", 1]],
        "Inbound": [["Supplier", "Site", "Cost"], ["Mill", "Hub", 1], ["Port", "Hub", 2]],
    }
    return base(**sheets | changes)


def with_new_plant(opening, *more_settings, **changes):
    """The candidate Works has no limit, and a unit costs 1 from there. Only Hub's 100 a period then call for stock."""
    sheets = chain(*more_settings)
    return chain(
        *more_settings,
        Suppliers=[["Supplier", "Status", "Capacity"], ["Mill", None, 60], ["Port"], ["Works", "candidate"]],
        Site_costs=[[*row, "Opening" if row[0] == "Site" else None] for row in sheets["Site costs"]]
        + [["Works", "each", None, 0, 0, opening]],
        Inbound=[*sheets["Inbound"], ["Works", "Hub", 1]],
        **changes,
    )


def network(supply=None, storage=None, shelf_life=None, holding=None, demand=(60, 60, 90), **sheets):
    """Plant supplies Lyon, which handles 100 a period for Acme. A unit costs 1 on each of the two lanes."""
    return {
        "Settings": [["Setting", "Value"], ["Holding cost", holding], ["Max periods in stock", shelf_life]],
        "Sites": [["Site", "Modules now", "Module size"], ["Lyon", 1, 100]],
        "Site costs": [["Modules", "Expansion", "Storage"], ["each", 10, storage]],
        "Suppliers": [["Supplier", "Capacity"], ["Plant", supply]],
        "Inbound": [["Supplier", "Site", "Cost per unit"], ["Plant", "Lyon", 1]],
        "Demand": [["Customer", 1, 2, 3], ["Acme", *demand]],
        "Transport": [["Customer", "Lyon"], ["Acme", 1]],
    } | {name.replace("_", " "): rows for name, rows in sheets.items()}
