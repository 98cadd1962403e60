// The command line, and the exit status for each kind of failure.
#include "cli/commands.hpp"

#include "support/cleanup.hpp"
#include "support/console.hpp"
#include "support/guard.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"

#include <CLI/CLI.hpp>
#include <fmt/format.h>

namespace cinch {
namespace {

constexpr const char *overview = R"(Examples:
  cinch compile 'y(i) = A(i,j) * x(j)' -f A:csr -o spmv.c
  cinch explain -s spgemm.json
  cinch run -s spgemm.json -i B=b.mtx -i C=c.mtx -o A=a.mtx --verify
  cinch tune -s spgemm.json -i B=b.mtx -i C=c.mtx -o best.json

'cinch COMMAND --help' lists a command's options.
Exit status: 0 success, 1 input refused or verification failed, 2 bad usage, 3 stale, 70 a bug in cinch.)";

constexpr const char *compileExamples = R"(Examples:
  cinch compile 'y(i) = A(i,j) * x(j)' -f A:csr -o spmv.c
  cinch compile 'A(i,j) = B(i,k,l) * C(l,j) * D(k,j)' -f B:csf -t f32 --size j=32 -o mttkrp.c
  cinch compile -s spgemm.json -o spgemm.c --check)";

constexpr const char *explainExamples = R"(Examples:
  cinch explain 'A(i,j) = B(i,k) * C(k,j)' -f A:csr -f B:csr -f C:csr
  cinch explain -s spgemm.json --graph | dot -Tsvg > spgemm.svg)";

constexpr const char *runExamples = R"(Examples:
  cinch run -s spgemm.json -i B=b.mtx -i C=c.mtx.gz -o A=a.mtx --verify
  cinch run 'y(i) = a * B(i,j) * x(j)' -f B:csr -i a=2.5 -i B=random:900x900:0.01 -i x=random --time 9

The kernel is built with $CC (gcc) and $CFLAGS (-O3 -march=native -fopenmp), and kept in ~/.cache/cinch.)";

constexpr const char *tuneExamples = R"(Examples:
  cinch tune -s spgemm.json -i B=b.mtx -i C=c.mtx -o best.json --budget 20
  cinch compile -s best.json -o spgemm.c)";

CLI::Option *addOptional(CLI::App &app, const std::string &name, std::optional<std::string> &value,
                         const std::string &placeholder, const std::string &help) {
  return app
      .add_option_function<std::string>(
          name, [&value](const std::string &text) { value = text; }, help)
      ->type_name(placeholder);
}

/// One value at each use, so that an expression may follow.
void addRepeated(CLI::App &app, const std::string &name, std::vector<std::string> &values,
                 const std::string &placeholder, const std::string &help) {
  app.add_option(name, values, help)->type_name(placeholder)->allow_extra_args(false);
}

/// Always decimal: CLI11 would take `010` for octal.
template <class Number>
void addNumber(CLI::App &app, const std::string &name, Number &value, int least, int most,
               const std::string &placeholder, const std::string &help) {
  const auto take = [=, &value](const std::string &text) {
    const auto [stop, status] = fromChars(text.data(), text.data() + text.size(), value);
    if (status != std::errc() || stop != text.data() + text.size() || !(value >= least && value <= most))
      throw CLI::ValidationError(name,
                                 fmt::format("expected a number from {} to {}, found {}", least, most, quote(text)));
  };
  app.add_option_function<std::string>(name, take, help)->type_name(placeholder);
}

CLI::App &addCommand(CLI::App &app, Options &options, const std::string &name, const std::string &summary,
                     const std::string &examples) {
  CLI::App &command = *app.add_subcommand(name, summary)->footer(examples);
  Request &request = options.request;
  addOptional(command, "EXPRESSION", request.expression, "", "Index notation, in quotes; overrides the schedule's");
  addOptional(command, "-s,--schedule", options.schedulePath, "FILE", "The schedule file; '-' is standard input");
  addRepeated(command, "-f,--format", request.formats, "TENSOR:FORMAT",
              "dense, csr, csc, dcsr, dcsc, csf, coo, or levels as in ds:1,0");
  addRepeated(command, "-t,--type", request.types, "[TENSOR:]TYPE", "f64, f32, i64, i32, bool, c64 or c128");
  addRepeated(command, "--size", request.sizes, "INDEX=N", "Fix an index's range at compile time");
  addOptional(command, "--name", request.name, "NAME", "The prefix of the C functions");
  addRepeated(command, "--functions", request.functions, "LIST", "Any of fused, assemble, compute and prepare");
  addRepeated(command, "--constant", request.constant, "TENSOR", "An operand whose values a plan may keep");
  return command;
}

void addDataOptions(CLI::App &command, Options &options) {
  addRepeated(command, "-i,--input", options.data.inputs, "TENSOR=DATA",
              "A file, a number, or random[:SHAPE[:DENSITY]]");
  addRepeated(command, "--shape", options.data.shapes, "TENSOR=SHAPE", "Sizes that no data give, as in A=100x100");
  addRepeated(command, "--base", options.data.bases, "[TENSOR=]0|1", "Where the files' coordinates count from");
  addNumber(command, "--threads", options.threads, 1, 4096, "N", "How many threads to use");
}

void addCommands(CLI::App &app, Options &options) {
  CLI::App &compile = addCommand(app, options, "compile", "Write a kernel as C", compileExamples);
  CLI::Option *output =
      addOptional(compile, "-o,--output", options.output, "NAME.c", "Write NAME.c and NAME.h instead of printing");
  output->check([](const std::string &name) {
    return std::filesystem::path(name).extension() == ".c" ? ""
                                                           : "expected a name that ends in .c, found " + quote(name);
  });
  addOptional(compile, "--helpers", options.helpers, "FILE.h", "Put the helpers in one file that all kernels share");
  compile.add_flag("--check", options.check, "Write nothing; show a diff if the files are stale");

  CLI::App &explain = addCommand(app, options, "explain", "Show how the loops come about", explainExamples);
  CLI::Option *cin = explain.add_flag("--cin", options.cin, "Print only the final concrete index notation");
  CLI::Option *graph =
      explain.add_flag("--graph", options.graph, "Print the iteration graph in Graphviz DOT")->excludes(cin);
  CLI::Option *signature = explain.add_flag("--signature", options.signature, "Print the kernel's arguments in JSON");
  signature->excludes(cin)->excludes(graph);
  const auto setPass = [&options](const std::string &pass) { options.ir = pass; };
  explain
      .add_option_function<std::string>("--ir", setPass,
                                        "Print the IR after all passes, or with --ir=PASS after that one")
      ->type_name("PASS")
      ->expected(0, 1)
      ->excludes(cin)
      ->excludes(graph)
      ->excludes(signature);

  CLI::App &run = addCommand(app, options, "run", "Build a kernel and run it on your data", runExamples);
  addDataOptions(run, options);
  addRepeated(run, "-o,--output", options.resultFiles, "[TENSOR=]FILE", "Write a result as .mtx, .ttx or .tns, or .gz");
  addNumber(run, "--time", options.timedRuns, 1, 1000000, "N", "Give median times of N runs");
  run.add_flag("--verify", options.verify, "Compare with the reference interpreter");
  run.add_flag("--json", options.json, "Report in JSON");

  CLI::App &tune = addCommand(app, options, "tune", "Find the fastest schedule for your data", tuneExamples);
  addDataOptions(tune, options);
  addOptional(tune, "-o,--output", options.output, "BEST.json", "Where the best schedule goes")->required();
  addOptional(tune, "--for", options.tunedFunction, "FUNCTION", "What to time: fused, compute or execute")
      ->check(CLI::IsMember({"fused", "compute", "execute"}).description(""));
  addNumber(tune, "--budget", options.budget, 0, 1000000, "SECONDS", "How long to build and time; 60 unless given");
}

ExitStatus refuseUsage(const std::string &cause, const std::string &remedy) {
  std::fputs(render(UserError({}, cause, remedy)).c_str(), stderr);
  return ExitStatus::BadUsage;
}

ExitStatus refuseUsage(const CLI::App &app, const CLI::ParseError &error) {
  const bool chosen = !app.get_subcommands().empty();
  const CLI::App &command = chosen ? *app.get_subcommands().front() : app;
  const std::string help = chosen ? "see 'cinch " + command.get_name() + " --help'" : "see 'cinch --help'";
  const std::vector<std::string> extras = command.remaining();
  if (extras.empty()) return refuseUsage(error.what(), help);
  const std::string &extra = extras.front();
  if (!chosen)
    return refuseUsage("unknown command " + quote(extra), suggest(extra, {"compile", "explain", "run", "tune"}));
  if (!extra.starts_with('-'))
    return refuseUsage("unexpected argument " + quote(extra),
                       "put the expression in quotes, and repeat -f, -t, -i or --size for each value");
  std::vector<std::string> names;
  for (const CLI::Option *option : command.get_options())
    for (const std::string &name : option->get_lnames()) names.push_back("--" + name);
  const std::string typed = extra.substr(0, extra.find('='));
  return refuseUsage("unknown option " + quote(typed), suggest(typed, names));
}

ExitStatus dispatch(int argc, const char *const *argv) {
  CLI::App app("cinch compiles sparse tensor algebra to C.", "cinch");
  app.footer(overview)->require_subcommand(1);
  app.set_version_flag("--version", "cinch " CINCH_VERSION, "Print the version and exit");
  app.get_formatter()->column_width(36);
  Options options;
  addCommands(app, options);
  if (argc < 2) {
    std::fputs(app.help().c_str(), stderr);
    return ExitStatus::BadUsage;
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success &request) {
    app.exit(request);
    return ExitStatus::Success;
  } catch (const CLI::ParseError &error) {
    return refuseUsage(app, error);
  }
  const bool hasKernel = options.request.expression || options.schedulePath;
  const bool onlyHelpers = options.helpers && !hasKernel && !options.output;
  if ((options.helpers || options.check) && !options.output && !onlyHelpers)
    return refuseUsage(std::string(options.check ? "--check" : "--helpers") + " requires --output",
                       "see 'cinch compile --help'");
  if (!hasKernel && !onlyHelpers)
    return refuseUsage("there is no expression", "give one in quotes, or a schedule file after -s");
  std::optional<Guard> guard;
  if (app.got_subcommand("run") || app.got_subcommand("tune")) guard.emplace();
  cleanUpOnSignals();
  if (app.got_subcommand("compile")) return compileCommand(options);
  if (app.got_subcommand("explain")) return options.signature ? signatureCommand(options) : explainCommand(options);
  return app.got_subcommand("run") ? runCommand(options) : tuneCommand(options);
}

ExitStatus dispatchAndReport(int argc, const char *const *argv) {
  try {
    return dispatch(argc, argv);
  } catch (const UserError &error) {
    std::fputs(render(error).c_str(), stderr);
  } catch (const DataError &error) {
    printMessage(error.what());
  } catch (const std::system_error &error) {
    // A reader such as `head` has seen enough.
    if (error.code() != std::errc::broken_pipe) printMessage(std::string("cinch: error: ") + error.what());
  } catch (const std::bad_alloc &) {
    std::fputs("cinch: error: out of memory\n", stderr);
  } catch (const std::exception &error) {
    printMessage(std::string("cinch: internal error: ") + error.what() +
                 "\n  this is a bug in cinch; please report it with the command and the schedule");
    return ExitStatus::Bug;
  }
  return ExitStatus::Refused;
}

} // namespace
} // namespace cinch

int main(int argc, char **argv) { return static_cast<int>(cinch::dispatchAndReport(argc, argv)); }
