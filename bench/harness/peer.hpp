// The libraries that cinch is compared with. Each file in bench/peers adds one.
#pragma once

#include "harness/kernel.hpp"

namespace cinch::bench {

/// Sparse operands are CSR and dense ones row-major. Making a job copies them to the library's own types and runs its
/// inspection step; only the job is timed.
class Peer {
public:
  /// Enters the peer in `all()`.
  Peer(std::string peerName, std::string peerVersion) : name(std::move(peerName)), version(std::move(peerVersion)) {
    all().push_back(this);
  }
  virtual ~Peer() = default;

  static std::vector<const Peer *> &all();

  /// B * C, with sorted rows.
  virtual Job sortedProduct(const Tensor & /*b*/, const Tensor & /*c*/) const { return {}; }
  /// B * C, where leaving the rows unsorted saves the library time.
  virtual Job unsortedProduct(const Tensor & /*b*/, const Tensor & /*c*/) const { return {}; }
  /// The values of B * C, given its pattern.
  virtual Job productValues(const Tensor & /*b*/, const Tensor & /*c*/) const { return {}; }
  virtual Job minPlusProduct(const Tensor & /*b*/, const Tensor & /*c*/) const { return {}; }
  /// B * C where the mask, whose values are all 1, has entries.
  virtual Job maskedProduct(const Tensor & /*mask*/, const Tensor & /*b*/, const Tensor & /*c*/) const { return {}; }
  /// With sorted rows.
  virtual Job sum(const Operands & /*terms*/) const { return {}; }
  /// Into a result that is allocated beforehand; `x` is a dense vector or matrix.
  virtual Job timesDense(const Tensor & /*b*/, const Tensor & /*x*/) const { return {}; }
  /// B(i,j) * C(i,k) * D(j,k), with dense C and D.
  virtual Job sampledProduct(const Tensor & /*b*/, const Tensor & /*c*/, const Tensor & /*d*/) const { return {}; }

  std::string name;
  std::string version;
};

/// `ours`, then each peer that the user asked for and that offers the operation. Peers are held to the same order and
/// problem as the last of `ours`.
std::vector<Contender> withPeers(std::vector<Contender> ours, const std::function<Job(const Peer &)> &operation);

} // namespace cinch::bench
