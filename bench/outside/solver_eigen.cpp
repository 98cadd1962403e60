// docs/examples/solver in Eigen: the same mesh, method and stopping rule. It checks its answer in the same way.
#include <Eigen/Dense>
#include <Eigen/Sparse>

#include <array>
#include <chrono>
#include <cstdio>
#include <vector>

namespace {

using Matrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;
using Vector = Eigen::VectorXd;

struct Problem {
  Matrix A;
  Vector exact, load;
};

double seconds() { return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count(); }

Problem poisson(int n) {
  const double pi = std::acos(-1);
  std::vector<Eigen::Vector2d> places(static_cast<std::size_t>(n) * n);
  std::vector<int> unknown(places.size());
  const int unknowns = (n - 2) * (n - 2);
  Problem made{Matrix(unknowns, unknowns), Vector(unknowns), Vector::Zero(unknowns)};
  for (int v = 0, next = 0; v < n * n; v++) {
    const int row = v / n;
    const int column = v % n;
    places[v] = {row / (n - 1.0), column / (n - 1.0)};
    unknown[v] = row % (n - 1) != 0 && column % (n - 1) != 0 ? next++ : -1;
    if (unknown[v] >= 0) made.exact[unknown[v]] = std::sin(pi * places[v].x()) * std::sin(pi * places[v].y());
  }
  std::vector<Eigen::Triplet<double>> terms;
  terms.reserve(18 * places.size());
  for (int element = 0; element < 2 * (n - 1) * (n - 1); element++) {
    const int v = element / 2 + element / 2 / (n - 1);
    const auto corners = element % 2 == 0 ? std::array{v, v + 1, v + n} : std::array{v + n + 1, v + n, v + 1};
    std::array<Eigen::Vector2d, 3> edges;
    for (int a = 0; a < 3; a++) edges[a] = places[corners[(a + 2) % 3]] - places[corners[(a + 1) % 3]];
    const double area = std::abs(edges[0].x() * edges[1].y() - edges[0].y() * edges[1].x()) / 2;
    for (int a = 0; a < 3; a++) {
      const int row = unknown[corners[a]];
      if (row < 0) continue;
      made.load[row] += area / 3 * 2 * pi * pi * made.exact[row];
      for (int b = 0; b < 3; b++)
        if (unknown[corners[b]] >= 0) terms.emplace_back(row, unknown[corners[b]], edges[a].dot(edges[b]) / (4 * area));
    }
  }
  made.A.setFromTriplets(terms.begin(), terms.end());
  return made;
}

/// The triangles are copied out once, which is faster than views of the whole matrix.
Vector solve(const Problem &given, int &steps) {
  const Matrix lower = given.A.triangularView<Eigen::Lower>();
  const Matrix upper = given.A.triangularView<Eigen::Upper>();
  const Vector diagonal = given.A.diagonal();
  Vector x = Vector::Zero(diagonal.size());
  Vector p = x;
  Vector q = x;
  Vector z = x;
  Vector r = given.load;
  double rho = 1;
  double first = 0;
  for (double left = INFINITY; steps < 10 * x.size() && left > 1e-20 * first; steps++) {
    z = r;
    lower.triangularView<Eigen::Lower>().solveInPlace(z);
    z.array() *= diagonal.array();
    upper.triangularView<Eigen::Upper>().solveInPlace(z);
    const double next = r.dot(z);
    p = z + next / rho * p;
    rho = next;
    q.noalias() = given.A * p;
    const double alpha = rho / p.dot(q);
    x += alpha * p;
    r -= alpha * q;
    left = r.squaredNorm();
    if (steps == 0) first = left;
  }
  return x;
}

} // namespace

int main(int argc, char **argv) {
  const int n = argc == 2 ? std::atoi(argv[1]) : 0;
  if (n < 3 || n > 10000) {
    std::fputs("usage: solver_eigen POINTS-A-SIDE\n", stderr);
    return 2;
  }
  const double start = seconds();
  const Problem given = poisson(n);
  const double assembled = seconds();
  int steps = 0;
  const Vector x = solve(given, steps);
  const double solved = seconds();
  const double error = (x - given.exact).cwiseAbs().maxCoeff();
  std::printf("%d steps, error %.1e\n%.4f s to make the system, %.4f s to solve it\n", steps, error, assembled - start,
              solved - assembled);
  return error <= 2 / ((n - 1.0) * (n - 1.0)) ? 0 : 1;
}
