# distutils: language = c++
# cython: language_level = 3, auto_pickle = False
"""Passes arrays to the C++ code and back, for the graphs and the boosted trees."""

from cpython.bytearray cimport PyByteArray_FromStringAndSize
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy
from libcpp cimport bool as cbool
from libcpp.vector cimport vector

import numpy as np


cdef extern from *:
    const unsigned long long HP_SOURCE_HASH  # defined by build.py

SOURCE_HASH = HP_SOURCE_HASH


cdef extern from "graphs.hpp" namespace "hp" nogil:
    cdef enum class Method:
        kd_tree, dense_tiles, byte_tiles, sparse_tiles, difference_tiles
        bit_tiles, host_tiles

    cdef enum class Metric:
        euclidean, squared_euclidean, manhattan, chebyshev, hamming, jaccard

    cdef enum class Instructions:
        plain, avx2, avx512, avx512_vnni

    cdef cppclass Edge:
        pass

    cdef cppclass OddSet:
        int32_t begin, end
        int64_t dual

    cdef cppclass UsedEdges "hp::Span<const hp::Edge>":
        const Edge* data
        size_t size

    cdef cppclass Constraints:
        const int64_t* tie_sets
        const int64_t* groups
        UsedEdges used

    cdef cppclass Host:
        void* context
        cbool (*keep_going)(void*) noexcept
        cbool (*report)(void*, const char*) noexcept
        cbool (*distances)(
            void*, const int32_t*, size_t, const int32_t*, size_t, double*
        ) noexcept

    cdef cppclass SolverInput:
        Method method
        Metric metric
        int32_t n_rows
        size_t n_features
        const double* values
        const int32_t* features
        const int64_t* first
        Constraints constraints
        Instructions instructions
        int n_threads
        Host host
        const uint64_t* words

    cdef cppclass Certificate:
        vector[int32_t] mate, order
        vector[int64_t] vertex_dual
        vector[OddSet] odd_sets

    cdef cppclass Matching:
        Certificate certificate
        vector[double] lengths
        double unit

    cdef cppclass NeighborTable:
        vector[int32_t] neighbors
        vector[double] lengths

    # NoSuchGraph is a std::domain_error, which Cython turns into a ValueError.
    Matching solve_matching(const SolverInput&, cbool) except +
    vector[Edge] solve_spanning_tree(const SolverInput&) except +
    vector[Edge] solve_nearest_neighbors(const SolverInput&, size_t) except +
    NeighborTable solve_neighbor_table(const SolverInput&, size_t) except +
    Instructions best_instructions()


cdef extern from "boosted_tree.hpp" namespace "hp" nogil:
    cdef cppclass BinnedRows:
        const uint8_t* bins
        const int32_t* n_bins
        size_t n_rows, n_features

    cdef cppclass Slopes:
        pass

    cdef cppclass TreeNode:
        pass

    cdef cppclass TreeSettings:
        size_t max_leaves
        double ridge, learning_rate

    vector[TreeNode] grow_tree(
        const BinnedRows&, const Slopes*, const TreeSettings&, double*
    ) except +
    void add_tree(const BinnedRows&, const TreeNode*, double*)


TREE_NODE = np.dtype(
    [("left", "i4"), ("feature", "i4"), ("last_bin", "i4"), ("value", "f4")]
)
METHODS = (
    "kd_tree", "dense_tiles", "byte_tiles", "sparse_tiles", "difference_tiles",
    "bit_tiles", "host_tiles",
)
METRICS = ("euclidean", "sqeuclidean", "manhattan", "chebyshev", "hamming", "jaccard")
INSTRUCTIONS = ("plain", "avx2", "avx512", "avx512_vnni")[: <int> best_instructions() + 1]


class NoSuchGraph(Exception):
    """The allowed pairs contain no graph of the kind asked for."""


cdef object copy_out(const void* data, size_t n_bytes, object dtype):
    return np.frombuffer(PyByteArray_FromStringAndSize(<const char*> data, n_bytes), dtype)


cdef const void* address(object array, object dtype) except? NULL:
    if array is None:
        return NULL
    if array.dtype != dtype or not (array.flags.c_contiguous and array.flags.aligned):
        raise TypeError(f"Expected a contiguous array of {np.dtype(dtype)}.")
    return <const void*> <size_t> array.ctypes.data


cdef class Bins:
    """Rows of bin numbers, on which the trees of a boosting are grown and applied."""

    cdef BinnedRows rows
    cdef object arrays  # those that `rows` points into

    def __init__(self, bins, n_bins):
        self.arrays = bins, n_bins
        self.rows.bins = <const uint8_t*> address(bins, np.uint8)
        self.rows.n_bins = <const int32_t*> address(n_bins, np.int32)
        self.rows.n_rows, self.rows.n_features = bins.shape

    def grow_tree(self, slopes, max_leaves, ridge, learning_rate, scores):
        """Return the nodes, and add the tree to `scores`.

        `slopes` holds each row's gradient and Hessian.
        """
        cdef TreeSettings settings
        settings.max_leaves = max_leaves
        settings.ridge = ridge
        settings.learning_rate = learning_rate
        cdef const Slopes* by_row = <const Slopes*> address(slopes, np.float64)
        cdef double* out = <double*> address(scores, np.float64)
        cdef vector[TreeNode] nodes
        with nogil:
            nodes = grow_tree(self.rows, by_row, settings, out)
        return copy_out(nodes.data(), nodes.size() * sizeof(TreeNode), TREE_NODE)

    def add_tree(self, tree, scores):
        cdef const TreeNode* nodes = <const TreeNode*> address(tree, TREE_NODE)
        cdef double* out = <double*> address(scores, np.float64)
        with nogil:
            add_tree(self.rows, nodes, out)


cdef class Solver:
    """One graph to build, from the SolverInput of _graphs/_solver.py."""

    cdef SolverInput input
    cdef object description  # owns the arrays that `input` points into
    cdef object error  # raised in a callback, and kept while the C++ unwinds

    def __init__(self, description):
        self.description = description
        cdef SolverInput* p = &self.input
        p.method = <Method> <int> METHODS.index(description.method)
        p.metric = <Metric> <int> METRICS.index(description.metric)
        p.instructions = <Instructions> <int> INSTRUCTIONS.index(description.instructions)
        p.n_rows = len(description.tie_sets)
        p.n_features = description.n_features
        p.n_threads = description.n_threads
        p.values = <const double*> address(description.values, np.float64)
        p.features = <const int32_t*> address(description.features, np.int32)
        p.first = <const int64_t*> address(description.first, np.int64)
        p.words = <const uint64_t*> address(description.words, np.uint64)
        p.constraints.tie_sets = <const int64_t*> address(description.tie_sets, np.int64)
        p.constraints.groups = <const int64_t*> address(description.groups, np.int64)
        p.constraints.used.data = <const Edge*> address(description.used, np.int32)
        p.constraints.used.size = len(description.used)
        p.host.context = <void*> self
        p.host.keep_going = keep_going
        p.host.report = stay_quiet if description.report is None else report
        p.host.distances = distances

    def matching(self, cbool start_paired):
        """Return mate, lengths, unit, vertex duals, order and odd sets."""
        cdef Matching result
        try:
            with nogil:
                result = solve_matching(self.input, start_paired)
        except Exception as error:
            raise self.cause_of(error) from None
        cdef Certificate* proof = &result.certificate
        cdef size_t n = proof.mate.size()
        odd_set = [("begin", np.int32), ("end", np.int32), ("dual", np.int64)]
        return (
            copy_out(proof.mate.data(), n * sizeof(int32_t), np.int32),
            copy_out(result.lengths.data(), n * sizeof(double), np.float64),
            result.unit,
            copy_out(proof.vertex_dual.data(), n * sizeof(int64_t), np.int64),
            copy_out(proof.order.data(), n * sizeof(int32_t), np.int32),
            copy_out(proof.odd_sets.data(), proof.odd_sets.size() * sizeof(OddSet), odd_set),
        )

    def spanning_tree(self):
        cdef vector[Edge] edges
        try:
            with nogil:
                edges = solve_spanning_tree(self.input)
        except Exception as error:
            raise self.cause_of(error) from None
        return edge_array(edges)

    def nearest_neighbors(self, size_t n_neighbors):
        cdef vector[Edge] edges
        try:
            with nogil:
                edges = solve_nearest_neighbors(self.input, n_neighbors)
        except Exception as error:
            raise self.cause_of(error) from None
        return edge_array(edges)

    def neighbor_table(self, size_t n_neighbors):
        """Return each row's nearest neighbours and their lengths, as flat arrays."""
        cdef NeighborTable table
        try:
            with nogil:
                table = solve_neighbor_table(self.input, n_neighbors)
        except Exception as error:
            raise self.cause_of(error) from None
        cdef size_t n = table.lengths.size()
        return (
            copy_out(table.neighbors.data(), n * sizeof(int32_t), np.int32),
            copy_out(table.lengths.data(), n * sizeof(double), np.float64),
        )

    cdef object cause_of(self, error):
        if self.error is not None:
            error, self.error = self.error, None
        elif isinstance(error, ValueError):
            error = NoSuchGraph()
        return error


cdef object edge_array(const vector[Edge]& edges):
    return copy_out(edges.data(), edges.size() * sizeof(Edge), np.int32).reshape(-1, 2)


cdef cbool keep_going(void* context) noexcept with gil:
    try:
        PyErr_CheckSignals()
    except BaseException as error:
        (<Solver> context).error = error
        return False
    return True


cdef cbool stay_quiet(void* context, const char* message) noexcept nogil:
    return True


cdef cbool report(void* context, const char* message) noexcept with gil:
    try:
        (<Solver> context).description.report(message.decode())
    except BaseException as error:
        (<Solver> context).error = error
        return False
    return True


cdef cbool distances(
    void* context,
    const int32_t* rows,
    size_t n_rows,
    const int32_t* columns,
    size_t n_columns,
    double* out,
) noexcept with gil:
    try:
        block = (<Solver> context).description.distances(
            copy_out(rows, n_rows * sizeof(int32_t), np.int32),
            copy_out(columns, n_columns * sizeof(int32_t), np.int32),
        )
        block = np.ascontiguousarray(block, np.float64).reshape(n_rows, n_columns)
        memcpy(out, address(block, np.float64), n_rows * n_columns * sizeof(double))
    except BaseException as error:
        (<Solver> context).error = error
        return False
    return True
