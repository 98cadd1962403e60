// SuiteSparse:GraphBLAS, in non-blocking mode and with its own choice of formats and algorithms. The system's release
// and the current one have the same symbols, so each is opened by itself.
#include "harness/peer.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <complex>
#include <cstring>
#include <filesystem>
#include <stdexcept>

extern "C" {
#include <GraphBLAS.h>
}

/// A function or an object of this peer's release.
#define OWN(name) (*static_cast<Own<decltype(name)>>(symbol(#name)).pointer)

namespace cinch::bench {
namespace {

using Matrix = std::shared_ptr<std::remove_pointer_t<GrB_Matrix>>;

template <class Symbol> struct Own {
  explicit Own(void *address) : pointer(reinterpret_cast<Symbol *>(address)) {}
  Symbol *pointer;
};

void require(GrB_Info status) {
  if (status != GrB_SUCCESS)
    throw std::runtime_error(fmt::format("GraphBLAS failed with {}", static_cast<int>(status)));
}

std::string versionOf(const char *path) {
  const std::string name = std::filesystem::weakly_canonical(path).filename();
  return name.substr(name.find(".so.") + 4);
}

class GraphblasPeer : public Peer {
public:
  GraphblasPeer(const char *peerName, const char *file) : Peer(peerName, versionOf(file)), path(file) {}

  Job sortedProduct(const Tensor &b, const Tensor &c) const override {
    return product(b, c, OWN(GrB_PLUS_TIMES_SEMIRING_FP64), true);
  }

  Job unsortedProduct(const Tensor &b, const Tensor &c) const override {
    return product(b, c, OWN(GrB_PLUS_TIMES_SEMIRING_FP64), false);
  }

  Job minPlusProduct(const Tensor &b, const Tensor &c) const override {
    return product(b, c, OWN(GrB_MIN_PLUS_SEMIRING_FP64), true);
  }

  Job maskedProduct(const Tensor &mask, const Tensor &b, const Tensor &c) const override {
    return product(b, c, OWN(GrB_PLUS_TIMES_SEMIRING_FP64), true, sparse(mask));
  }

  Job sum(const Operands &terms) const override {
    std::vector<Matrix> copies;
    for (const Tensor &term : terms) copies.push_back(sparse(term));
    return [this, copies, rows = terms[0]->dims[0], columns = terms[0]->dims[1]] {
      const Matrix a = empty(rows, columns);
      for (std::size_t n = 1; n < copies.size(); n++)
        require(OWN(GrB_Matrix_eWiseAdd_BinaryOp)(a.get(), nullptr, nullptr, OWN(GrB_PLUS_FP64),
                                                  (n == 1 ? copies[0] : a).get(), copies[n].get(), nullptr));
      return finished(a);
    };
  }

  /// Accumulating into a full matrix is the form that GraphBLAS computes in place.
  Job timesDense(const Tensor &b, const Tensor &x) const override {
    const GrB_Index rows = b->dims[0], width = x->order == 1 ? 1 : x->dims[1];
    return [this, left = sparse(b), right = full(x), y = empty(rows, width), rows, width]() -> Result {
      require(
          OWN(GrB_Matrix_assign_FP64)(y.get(), nullptr, nullptr, 0, OWN(GrB_ALL), rows, OWN(GrB_ALL), width, nullptr));
      require(OWN(GrB_mxm)(y.get(), nullptr, OWN(GrB_PLUS_FP64), OWN(GrB_PLUS_TIMES_SEMIRING_FP64), left.get(),
                           right.get(), nullptr));
      require(OWN(GrB_Matrix_wait)(y.get(), GrB_MATERIALIZE));
      // Digesting changes a matrix's format, and this one is used again.
      return [this, y] {
        GrB_Matrix copy = nullptr;
        require(OWN(GrB_Matrix_dup)(&copy, y.get()));
        return owning(adopt(copy))();
      };
    };
  }

  Job sampledProduct(const Tensor &b, const Tensor &c, const Tensor &d) const override {
    return [this, mask = sparse(b), left = full(c), right = full(d), rows = b->dims[0], columns = b->dims[1]] {
      const Matrix a = empty(rows, columns);
      require(OWN(GrB_mxm)(a.get(), mask.get(), nullptr, OWN(GrB_PLUS_TIMES_SEMIRING_FP64), left.get(), right.get(),
                           OWN(GrB_DESC_ST1)));
      require(OWN(GrB_Matrix_eWiseMult_BinaryOp)(a.get(), nullptr, nullptr, OWN(GrB_TIMES_FP64), a.get(), mask.get(),
                                                 nullptr));
      return finished(a);
    };
  }

private:
  /// The name is a literal, so its address can stand for it, and timed calls look nothing up in the library.
  void *symbol(const char *symbolName) const {
    if (!library) {
      library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
      if (!library) throw std::runtime_error(dlerror());
      require(OWN(GrB_init)(GrB_NONBLOCKING));
    }
    void *&address = symbols[symbolName];
    if (!address) address = dlsym(library, symbolName);
    if (!address) throw std::runtime_error(dlerror());
    return address;
  }

  Matrix adopt(GrB_Matrix handle) const {
    return {handle, [release = &OWN(GrB_Matrix_free)](GrB_Matrix done) { release(&done); }};
  }

  Matrix empty(GrB_Index rows, GrB_Index columns) const {
    GrB_Matrix handle = nullptr;
    require(OWN(GrB_Matrix_new)(&handle, OWN(GrB_FP64), rows, columns));
    return adopt(handle);
  }

  Matrix sparse(const Tensor &tensor) const {
    const Csr csr(tensor);
    std::vector<GrB_Index> rows;
    rows.reserve(csr.count);
    forEachEntry(tensor, [&](int row, int, double) { rows.push_back(row); });
    const std::vector<GrB_Index> columns(csr.crd, csr.crd + csr.count);
    Matrix matrix = empty(csr.rows, csr.columns);
    require(
        OWN(GrB_Matrix_build_FP64)(matrix.get(), rows.data(), columns.data(), csr.vals, csr.count, OWN(GrB_PLUS_FP64)));
    require(OWN(GrB_Matrix_wait)(matrix.get(), GrB_MATERIALIZE));
    return matrix;
  }

  /// A vector becomes one column, which is how GraphBLAS itself stores vectors.
  Matrix full(const Tensor &tensor) const {
    Matrix matrix = empty(tensor->dims[0], tensor->order == 1 ? 1 : tensor->dims[1]);
    const std::size_t bytes = entryCount(tensor) * sizeof(double);
    void *vals = std::malloc(bytes);
    if (!vals) throw std::bad_alloc();
    std::memcpy(vals, tensor->vals, bytes);
    const auto pack = tensor->order == 1 ? OWN(GxB_Matrix_pack_FullC) : OWN(GxB_Matrix_pack_FullR);
    require(pack(matrix.get(), &vals, bytes, false, nullptr));
    return matrix;
  }

  /// Takes the arrays out, in whatever order they are, digests them and puts them back.
  Result owning(const Matrix &matrix) const {
    return [this, matrix] {
      GrB_Index rows = 0, columns = 0, *pos = nullptr, *crd = nullptr, bytes[3] = {};
      void *vals = nullptr;
      bool jumbled = false;
      require(OWN(GrB_Matrix_nrows)(&rows, matrix.get()));
      require(OWN(GrB_Matrix_ncols)(&columns, matrix.get()));
      require(OWN(GxB_Matrix_unpack_CSR)(matrix.get(), &pos, &crd, &vals, bytes, bytes + 1, bytes + 2, nullptr,
                                         &jumbled, nullptr));
      const Digest digest = compressedDigest(rows, pos, pos + 1, crd, static_cast<double *>(vals), columns);
      require(OWN(GxB_Matrix_pack_CSR)(matrix.get(), &pos, &crd, &vals, bytes[0], bytes[1], bytes[2], false, jumbled,
                                       nullptr));
      return digest;
    };
  }

  /// GraphBLAS sorts only when it is told to finish.
  Result finished(const Matrix &matrix) const {
    require(OWN(GrB_Matrix_wait)(matrix.get(), GrB_MATERIALIZE));
    return owning(matrix);
  }

  Job product(const Tensor &b, const Tensor &c, GrB_Semiring semiring, bool sorted, const Matrix &mask = {}) const {
    const Matrix left = sparse(b), right = b == c ? left : sparse(c);
    return [this, left, right, rows = b->dims[0], columns = c->dims[1], semiring, sorted, mask] {
      const Matrix a = empty(rows, columns);
      require(OWN(GrB_mxm)(a.get(), mask.get(), nullptr, semiring, left.get(), right.get(),
                           mask ? OWN(GrB_DESC_S) : nullptr));
      return sorted ? finished(a) : owning(a);
    };
  }

  const char *path;
  mutable void *library = nullptr;
  mutable std::map<const char *, void *> symbols;
};

#ifdef CURRENT_GRAPHBLAS
const GraphblasPeer current("GraphBLAS", CURRENT_GRAPHBLAS);
#endif
const GraphblasPeer packaged("system GraphBLAS", SYSTEM_GRAPHBLAS);

} // namespace
} // namespace cinch::bench
