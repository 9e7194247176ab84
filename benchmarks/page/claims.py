"""What each paper claims for its algorithm, beside what our version of it does."""

from benchmarks.page.measuring import Measurements
from benchmarks.table import markdown, percent


def claims(measured: Measurements) -> str:
    def gap(name: str, entrant: str, reference: str) -> str:
        return percent(measured[name].compare(entrant, reference).gaps.mean())

    def lead(name: str, entrant: str, reference: str) -> str:
        found = measured[name].compare(entrant, reference)
        return f"{gap(name, entrant, reference)}, ahead in {found.wins} of {len(found.gaps)}"

    def best_of_ten(entrant: str) -> str:
        return f"{measured['swarm-a280'].values(entrant).max():g}"

    optima = measured["helicopter-small"].compare("A-SA", "exact")
    papers = {
        "Lorenz et al.": [
            *(
                (f"{own} against the optimum", said, gap("replenishment-small", own, "best"))
                for own, said in (
                    ("VLSN-VND, p up to 8", "+0.54%"),
                    ("VLSN-LS, p = 4", "+1.63%"),
                    ("RTS", "+6.70%"),
                )
            ),
            *(
                (f"{own} against RTS", said, gap("replenishment-simple", own, "RTS"))
                for own, said in (
                    ("VLSN, one search", "-2.68%"),
                    ("RTS-3NN", "no gain"),
                    ("SA-RTS-3OPT", "-0.08%"),
                )
            ),
        ],
        "Zhao et al.": [
            ("A-SA's reward against plain SA", "about +9%", lead("helicopter", "A-SA", "SA")),
            (
                "Optima that A-SA finds on small missions",
                "all",
                f"{optima.ties} of {len(optima.gaps)}",
            ),
        ],
        "Tian et al.": [
            (f"{own}'s cost against {other}", said, gap("surveillance", own, other))
            for own, other, said in (
                ("ASALN", "NNCS", "-39%"),
                ("ASALN", "truck only", "-78%"),
                ("SA", "ASALN", "+1%"),
                ("TS", "ASALN", "+17%"),
            )
        ],
        "Savuran and Karakaya": [
            ("EOSRP's best of ten on a280", "210", best_of_ten("EOSRP, random")),
            ("Serial GA-CMoD's best of ten", "194", best_of_ten("serial, random")),
            (
                "EOSRP's coverage against serial GA-CMoD",
                "+8.7%, ahead in all",
                lead("swarm-complete", "EOSRP, random", "serial, random"),
            ),
        ],
        "Amorosi et al.": [
            (
                "The matheuristic's cost against their best",
                "+25%, in their files",
                gap("amdrpg", "the paper's five steps", "best reported"),
            )
        ],
    }
    rows = [
        [paper if number == 0 else "", *claim]
        for paper, own in papers.items()
        for number, claim in enumerate(own)
    ]
    return markdown([["Paper", "Measure", "The paper has", "We measure"], *rows])
