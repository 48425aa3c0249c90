"""What build_places.py adds to its sources, or corrects in them. Boxes are W, S, E, N."""

OTHER_NAMES = {
    "GB": ["UK", "Great Britain", "Britain"],
    "US": ["America"],
    "AE": ["UAE"],
    "CZ": ["Czech Republic"],
    "TR": ["Türkiye", "Turkey"],
    "SZ": ["Swaziland"],
    "MM": ["Burma"],
    "CV": ["Cape Verde"],
    "TL": ["East Timor"],
    "CD": ["DRC", "DR Congo"],
    "RU": ["Russian Federation"],
    "KR": ["Republic of Korea", "Korea, Republic of"],
    "VN": ["Viet Nam"],
    "MO": ["Macau"],
    "VA": ["Vatican City", "Holy See"],
    "NL": ["Holland"],
    "MK": ["Macedonia"],
}
RENAMED = {
    "Indian Ocean Territories": "Australian Indian Ocean Territories",
    "The Netherlands": "Netherlands",
}
# Bases, leases and buffer zones, by Natural Earth's code, and the country that each lies in.
ENCLAVES = {
    **dict.fromkeys(("ESB", "WSB", "CNM"), "CYP"),
    **{"USG": "CUB", "BRI": "BRA", "KAB": "KAZ", "ATC": "AUS"},
}
# Places with an ISO code that the map draws as part of another country: its polygons in a box.
TERRITORIES: dict[str, list[tuple[float, ...]]] = {
    "BQ": [(-68.5, 11.9, -68.1, 12.4), (-63.3, 17.4, -62.9, 17.7)],
    "BV": [(3, -55, 4, -54)],
    "CC": [(96, -13, 98, -11)],
    "CX": [(105, -11, 106, -10)],
    "GF": [(-55, 2, -51, 6)],
    "GP": [(-62, 15.8, -60.9, 16.6)],
    "MQ": [(-61.3, 14.3, -60.7, 15)],
    "RE": [(55, -22, 56, -20)],
    "SJ": [(-10, 70, -7, 72), (9, 74, 35, 81)],
    "TK": [(-173, -10, -171, -8)],
    "YT": [(44.9, -13.1, 45.4, -12.6)],
}
# Parts of a country that lie in another continent than the rest: CLDR's groups, and the boxes.
ELSEWHERE: dict[str, tuple[str, list[tuple[float, ...]]]] = {
    "ES": ("015", [(-19, 27, -13, 30), (-6, 35, -2, 35.95)]),
    "US": ("061", [(-179, 18, -154, 29)]),
}
# CLDR's groups for the places that have no ISO code.
UNCODED = {
    "Somaliland": "014",
    "Bir Tawil": "015",
    "Northern Cyprus": "145",
    "Siachen Glacier": "034",
    "Southern Patagonian Ice Field": "005",
}
# Far out at sea and without a settled population, they would hold each continent's farthest point.
IN_NO_GROUP = ("AQ", "BV", "GS", "HM", "IO", "TF", "UM")
OUTERMOST_FRANCE = ["GF", "GP", "MQ", "RE", "YT", "MF"]
URALS = 59.5  # degrees east: a Russian region whose middle lies beyond is in Asia

_RUSSIA = "Russia is divided between Europe and Asia along its regions' borders, near the Urals."
_EUROPE = (
    f"{_RUSSIA} Turkey, Cyprus and the Caucasus states count as Asia; overseas France and the "
    "Canary Islands, as the continents where they lie."
)
_MEMBERS = "The member states, with their outermost regions, such as French Guiana and the Azores."
# By CLDR's code: the names, and a note.
GROUPS = {
    "002": (["Africa"], "With Madagascar, the Canary Islands and the other inhabited islands."),
    "142": (["Asia"], f"{_RUSSIA} All of Turkey, Kazakhstan and Indonesia counts as Asia."),
    "150": (["Europe"], _EUROPE),
    "003": (["North America"], "With Greenland, Central America and the Caribbean; not Hawaii."),
    "005": (["South America"], "With French Guiana and the Falkland Islands."),
    "009": (["Oceania"], "Australia, New Zealand and the Pacific islands, with Hawaii."),
    "EU": (["European Union", "EU", "EU27", "EU-27"], _MEMBERS),
    "202": (["Sub-Saharan Africa"], ""),
    "015": (["Northern Africa", "North Africa"], ""),
    "011": (["Western Africa", "West Africa"], ""),
    "014": (["Eastern Africa", "East Africa"], ""),
    "017": (["Middle Africa", "Central Africa"], ""),
    "018": (["Southern Africa"], ""),
    "013": (["Central America"], ""),
    "029": (["Caribbean"], ""),
    "143": (["Central Asia"], ""),
    "034": (["Southern Asia", "South Asia"], ""),
    "035": (["Southeast Asia", "South-East Asia", "South-Eastern Asia"], ""),
}

# States that the source mislabels, by its own code: the name and the ISO code.
CORRECTED = {
    "AFG-1753": ("Daykundi", "AF-DAY"),
    "AFG-1769": ("Panjshir", "AF-PAN"),
    "COL-1399": ("Bogotá", "CO-DC"),
    "GBR-2108": ("Wirral", "GB-WRL"),
    "GBR-4809": ("City of London", "GB-LND"),
    "HRV-1604": ("Požega-Slavonia", "HR-11"),
    "IRN-5490": ("Alborz", ""),
    "MOZ-5854": ("Maputo City", "MZ-MPM"),
    "MWI-1194": ("Karonga", "MW-KR"),
    "PER-587": ("Lima Province", "PE-LMA"),
    "RUS-2364": ("Moscow Oblast", "RU-MOS"),
    "RUS-2365": ("Moscow", "RU-MOW"),
    "RUS-2399": ("Altai Krai", "RU-ALT"),
    "SRB-833": ("Rasina", "RS-19"),
    "UGA-3371": ("Kiruhura", ""),
    "UZB-4828": ("Tashkent City", "UZ-TK"),
}
# Further names and newer codes of states, by the code in the source.
STATE_NAMES = {
    "MX-DIF": ["Mexico City", "Ciudad de México", "MX-CMX"],
    "US-DC": ["Washington, D.C.", "Washington DC"],
    "IN-CT": ["IN-CG"],
    "IN-OR": ["IN-OD"],
    "IN-TG": ["IN-TS"],
    "IN-UT": ["IN-UK"],
    "ZA-GT": ["ZA-GP"],
    "ZA-NL": ["ZA-KZN"],
    "RU-MOW": ["Moskva", "Москва"],
    "RU-MOS": ["Moskovskaya Oblast", "Московская область"],
}
# Where the source has the second level of a country, its states are joined into the first level by
# one of their fields. By the field's value: the names and codes, of which the first is shown.
# A value that is not listed makes no place.
UNIONS: dict[tuple[str, str], dict[str, str]] = {
    ("GBR", "geonunit"): {
        "England": "England|GB-ENG",
        "Scotland": "Scotland|GB-SCT",
        "Wales": "Wales|Cymru|GB-WLS",
        "Northern Ireland": "Northern Ireland|GB-NIR",
    },
    ("GBR", "region"): {"Greater London": "Greater London|London"},
    ("BEL", "region"): {
        "Flemish": "Flanders|Vlaanderen|Flemish Region|BE-VLG",
        "Walloon": "Wallonia|Wallonie|Walloon Region|BE-WAL",
    },
    ("NZL", "region"): {"North Island": "North Island", "South Island": "South Island"},
    ("TZA", "geonunit"): {"Zanzibar": "Zanzibar"},
    ("SRB", "geonunit"): {"Vojvodina": "Vojvodina|RS-VO"},
    ("FRA", "region"): {
        "Auvergne-Rhône-Alpes": "Auvergne-Rhône-Alpes|FR-ARA",
        "Bourgogne-Franche-Comté": "Bourgogne-Franche-Comté|FR-BFC",
        "Bretagne": "Bretagne|Brittany|FR-BRE",
        "Centre-Val de Loire": "Centre-Val de Loire|FR-CVL",
        "Corse": "Corse|Corsica|FR-COR|FR-20R",
        "Grand Est": "Grand Est|FR-GES",
        "Hauts-de-France": "Hauts-de-France|FR-HDF",
        "Île-de-France": "Île-de-France|FR-IDF",
        "Normandie": "Normandie|Normandy|FR-NOR",
        "Nouvelle-Aquitaine": "Nouvelle-Aquitaine|FR-NAQ",
        "Occitanie": "Occitanie|Occitania|FR-OCC",
        "Pays de la Loire": "Pays de la Loire|FR-PDL",
        "Provence-Alpes-Côte-d'Azur": "Provence-Alpes-Côte d'Azur|PACA|FR-PAC",
    },
    ("ITA", "region"): {
        "Abruzzo": "Abruzzo|IT-65",
        "Apulia": "Puglia|Apulia|IT-75",
        "Basilicata": "Basilicata|IT-77",
        "Calabria": "Calabria|IT-78",
        "Campania": "Campania|IT-72",
        "Emilia-Romagna": "Emilia-Romagna|IT-45",
        "Friuli-Venezia Giulia": "Friuli-Venezia Giulia|IT-36",
        "Lazio": "Lazio|Latium|IT-62",
        "Liguria": "Liguria|IT-42",
        "Lombardia": "Lombardia|Lombardy|IT-25",
        "Marche": "Marche|IT-57",
        "Molise": "Molise|IT-67",
        "Piemonte": "Piemonte|Piedmont|IT-21",
        "Sardegna": "Sardegna|Sardinia|IT-88",
        "Sicily": "Sicilia|Sicily|IT-82",
        "Toscana": "Toscana|Tuscany|IT-52",
        "Trentino-Alto Adige": "Trentino-Alto Adige|Trentino-Südtirol|IT-32",
        "Umbria": "Umbria|IT-55",
        "Valle d'Aosta": "Valle d'Aosta|Aosta Valley|IT-23",
        "Veneto": "Veneto|IT-34",
    },
    ("ESP", "region"): {
        "Andalucía": "Andalucía|Andalusia|ES-AN",
        "Aragón": "Aragón|ES-AR",
        "Asturias": "Asturias|ES-AS",
        "Canary Is.": "Canary Islands|Canarias|Islas Canarias|ES-CN",
        "Cantabria": "Cantabria|ES-CB",
        "Castilla y León": "Castilla y León|Castile and León|ES-CL",
        "Castilla-La Mancha": "Castilla-La Mancha|Castile-La Mancha|ES-CM",
        "Cataluña": "Catalonia|Catalunya|Cataluña|ES-CT",
        "Extremadura": "Extremadura|ES-EX",
        "Foral de Navarra": "Navarra|Navarre|ES-NC",
        "Galicia": "Galicia|ES-GA",
        "Islas Baleares": "Balearic Islands|Islas Baleares|Illes Balears|ES-IB",
        "La Rioja": "La Rioja|ES-RI",
        "Madrid": "Madrid|ES-MD",
        "Murcia": "Murcia|ES-MC",
        "País Vasco": "Basque Country|País Vasco|Euskadi|ES-PV",
        "Valenciana": "Valencian Community|Comunidad Valenciana|Comunitat Valenciana|ES-VC",
    },
}
