"""Released import paths that keep working. Each gives the very module that has taken its place."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# The old package: the new one: the modules that went there, as `name` or `old_name>new_name`.
_MOVES = {
    "portfolios": {
        "portfolios.domain": "amounts currencies display ledger notes periods refusal rows",
        "portfolios.exports": "ledger_exports>ledgers tables",
        "portfolios.jobs": "import_jobs>imports",
        "portfolios.models": "transaction_text",
        "portfolios.runtime": "database locks rate_limits",
        "portfolios.services": "accounts errors",
    },
    "portfolios.api": {"portfolios.forms": "filters transaction_filter"},
    "portfolios.forms": {"portfolios.services.statements": "statement_answers>answers"},
    "portfolios.views": {"portfolios.forms": "import_preview statement_preview"},
    "portfolios.services.statements": {"portfolios.services.statements": "twins>duplicates"},
    "portfolios.readers.statements": {"portfolios.readers.statements.sources": "ghostfolio ofx"},
    "portfolios.readers": {
        "portfolios.readers.cells": """currencies dates fields>headers grid numerals
            stamps>date_spellings words""",
        "portfolios.readers.files": """decoding delimited formats json_grids markup
            workbook_process workbooks""",
        "portfolios.readers.layouts": """columns date_columns headings layout>table_choice
            long_tables reshaping selection>column_choice tables trades year_grid""",
        "portfolios.readers.histories": """adjustments anomalies assets caveats drafts>raw_series
            exchange>currency_pairs frequencies identity kinds observations series summary units""",
    },
    "analytics": {"analytics.inputs": "subjects", "analytics.jobs": "review_email"},
    "analytics.reports": {
        "analytics.inputs": """basis caching exchange>exchange_rates ledger_source loading market
            memo options simulated sources study universe>all_funds""",
        "analytics.jobs": "warming",
        "analytics.reports.benchmark_fit": "usual_benchmark>usual",
        "analytics.reports.costs": "alpha_decay fees tax",
        "analytics.reports.factors": """factor_capm>versus_capm factor_history>over_time
            factor_presets>presets""",
        "analytics.reports.performance": "alternatives>elsewhere without_money",
        "analytics.reports.screener": "categories screen>measures",
        "analytics.reports.what_if": "mixes proposals stakes>holdings",
    },
}
MOVED = {
    f"{old}.{names[0]}": f"{new}.{names[-1]}"
    for old, places in _MOVES.items()
    for new, modules in places.items()
    for names in (module.split(">") for module in modules.split())
}


class _Forwarder(MetaPathFinder, Loader):
    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        # An import gives whatever `sys.modules` holds under the name once this returns.
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


sys.meta_path.insert(0, _Forwarder())
