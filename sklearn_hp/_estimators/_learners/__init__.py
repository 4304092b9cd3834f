"""The candidate learners of ``BayesErrorBoundCV`` and the steps they are made of."""
