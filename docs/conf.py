"""Sphinx settings for the manual and the API reference."""

from sklearn_hp import __version__

project = "sklearn-hp"
release = __version__
html_show_copyright = False

extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc"]
exclude_patterns = ["_build"]
default_role = "literal"
myst_heading_anchors = 3

autodoc_typehints = "none"
autodoc_default_options = {
    "members": True,
    "inherited-members": "BaseEstimator, TransformerMixin, OneToOneFeatureMixin",
    # scikit-learn writes these, with links into its own manual.
    "exclude-members": "get_metadata_routing, set_fit_request, set_score_request, "
    "set_output",
}
numpydoc_show_class_members = False

# Inherited docstrings refer to scikit-learn's own glossary and guide.
suppress_warnings = ["ref.term", "ref.ref"]
