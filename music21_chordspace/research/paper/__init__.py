"""The paper's tables, controls and figures."""
