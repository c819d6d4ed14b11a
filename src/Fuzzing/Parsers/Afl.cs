using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using Conformance.Fuzzing.Inputs;
using Conformance.Fuzzing.Targets;
using Conformance.Harness.Text;
using SharpFuzz;

namespace Conformance.Fuzzing.Parsers;

/// <summary>Coverage-guided runs: AFL++ drives a copy of this tool whose parsers SharpFuzz has instrumented.</summary>
internal sealed class Afl : IDisposable
{
    /// <summary>This variable tells the copy which target to run.</summary>
    public const string TargetVariable = "CONFORM_AFL_TARGET";

    // The time limit for one input is long, because the first inputs wait for the JIT compiler.
    private const int InputTimeoutMilliseconds = 5000;

    // When afl-fuzz gives up, it says why in its last few lines.
    private const int ErrorLines = 4;

    // The program was not built by AFL's compiler, and the machine need not be tuned for fuzzing.
    private static readonly string[] Settings =
    [
        "AFL_SKIP_BIN_CHECK",
        "AFL_SKIP_CPUFREQ",
        "AFL_I_DONT_CARE_ABOUT_MISSING_CRASHES",
        "AFL_NO_UI",
        "AFL_NO_COLOR",
        "AFL_NO_AFFINITY",
        "AFL_AUTORESUME",
        "AFL_FAST_CAL",
    ];

    // The fuzzer itself is left out, because its code runs before the coverage map is there.
    private static readonly (string Assembly, string Namespace)[] Instrumented =
    [
        ("Stack", "Conformance.Stack"),
        ("Drivers", "Conformance.Drivers"),
        ("Apps", "Conformance.Apps"),
        ("Harness", "Conformance.Harness.Ftp.Transcripts"),
        ("Harness", "Conformance.Harness.Ftp.Probe"),
    ];

    private readonly DirectoryInfo _copy = Directory.CreateTempSubdirectory("conform-afl-");
    private bool _isInstrumented;

    /// <summary>Runs in the copy, and examines the inputs that AFL++ sends until it is stopped.</summary>
    public static void Serve(string name) =>
        Fuzzer.OutOfProcess.Run(stream =>
        {
            using var input = new MemoryStream();
            stream.CopyTo(input);
            if (Examiner.Run(FuzzTarget.Find(name)!, input.ToArray()) is { } defect)
                throw new InvariantException(defect.Message);
        });

    /// <summary>The inputs that a run kept in a directory of this name: "queue", "crashes" or "hangs".</summary>
    public static IEnumerable<byte[]> Kept(string directory, string kind) =>
        Directory
            .EnumerateFiles(directory, "id*", SearchOption.AllDirectories)
            .Where(file => Path.GetFileName(Path.GetDirectoryName(file)) == kind)
            .Order(StringComparer.Ordinal)
            .Select(File.ReadAllBytes);

    /// <summary>Runs AFL++ in a directory, which it resumes from if it has run there before. Returns its executions.</summary>
    /// <param name="target">What to fuzz.</param>
    /// <param name="seeds">The first inputs.</param>
    /// <param name="run">The directory, the seed, the time, and the instances to run at once.</param>
    /// <param name="onProgress">Hears the executions and the crashes so far.</param>
    /// <param name="cancellation">Ends it early.</param>
    public async Task<long> RunAsync(
        FuzzTarget target,
        List<byte[]> seeds,
        (string Directory, int Seed, TimeSpan Time, int Jobs) run,
        Action<long, long> onProgress,
        CancellationToken cancellation
    )
    {
        Instrument();
        var first = _copy.CreateSubdirectory($"seeds-{target.Name}").FullName;
        foreach (var (index, seed) in seeds.Index())
            await File.WriteAllBytesAsync(Path.Join(first, $"{index:0000}"), seed, cancellation);
        Directory.CreateDirectory(run.Directory);
        var instances = new List<(Process Process, Task<string> Output)>();
        try
        {
            for (var job = 0; job < run.Jobs; job++)
            {
                string[] flags =
                [
                    .. Flag("-i", first),
                    .. Flag("-o", run.Directory),
                    .. Flag("-S", $"job{job}"),
                    .. Flag("-s", (uint)run.Seed + job),
                    .. Flag("-V", Math.Ceiling(run.Time.TotalSeconds)),
                    .. Flag("-t", InputTimeoutMilliseconds),
                    .. Flag("-m", "none"),
                    .. Flag("-G", Mutations.MaxLength),
                ];
                var process = Start([.. flags, "--", .. CopyCommand()], target);
                instances.Add((process, LastLinesAsync(process)));
            }
            while (instances.Exists(instance => !instance.Process.HasExited) && !cancellation.IsCancellationRequested)
            {
                await Task.Delay(TimeSpan.FromSeconds(0.5), CancellationToken.None);
                onProgress(Total(run.Directory, "total_execs"), Total(run.Directory, "saved_crashes"));
            }
            if (!cancellation.IsCancellationRequested && instances.Find(instance => instance.Process.ExitCode != 0).Output is { } output)
                throw new InputException($"afl-fuzz failed: {await output}");
            return Total(run.Directory, "total_execs");
        }
        finally
        {
            instances.ForEach(instance => instance.Process.Kill(entireProcessTree: true));
        }
    }

    public void Dispose() => _copy.Delete(recursive: true);

    private static string[] Flag(string name, object value) => [name, $"{value}"];

    private static async Task<string> LastLinesAsync(Process process)
    {
        var last = new Queue<string>();
        while (await process.StandardOutput.ReadLineAsync() is { } line)
        {
            last.Enqueue(line.Trim());
            if (last.Count > ErrorLines)
                last.Dequeue();
        }
        return string.Join(' ', last).Trim();
    }

    /// <summary>A column of the last row of every instance's plot_data, added up.</summary>
    private static long Total(string directory, string column) =>
        Directory.EnumerateFiles(directory, "plot_data", SearchOption.AllDirectories).Sum(file => LastValue(file, column));

    private static long LastValue(string file, string column)
    {
        var rows = File.ReadAllLines(file).Select(line => line.Split(',', StringSplitOptions.TrimEntries)).ToList();
        // The first row names the columns.
        if (rows.Count < 2)
            return 0;
        var cell = rows[^1].ElementAtOrDefault(Array.IndexOf(rows[0], column));
        return long.TryParse(cell, CultureInfo.InvariantCulture, out var value) ? value : 0;
    }

    private static Process Start(string[] arguments, FuzzTarget target)
    {
        var start = new ProcessStartInfo("afl-fuzz", arguments) { RedirectStandardOutput = true };
        start.Environment[TargetVariable] = target.Name;
        foreach (var setting in Settings)
            start.Environment[setting] = "1";

        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception)
        {
            throw new InputException("--afl needs afl-fuzz on the PATH; on Debian, install the package afl++");
        }
    }

    /// <summary>The copy is started by its own launcher if it has one, and otherwise by dotnet.</summary>
    private string[] CopyCommand() =>
        File.Exists(Path.Join(_copy.FullName, "conform"))
            ? [Path.Join(_copy.FullName, "conform")]
            : ["dotnet", Path.Join(_copy.FullName, "conform.dll")];

    private void Instrument()
    {
        if (_isInstrumented)
            return;
        foreach (var file in Directory.EnumerateFiles(AppContext.BaseDirectory))
            File.Copy(file, Path.Join(_copy.FullName, Path.GetFileName(file)));
        foreach (var parts in Instrumented.GroupBy(part => Path.Join(_copy.FullName, $"Conformance.{part.Assembly}.dll")))
        {
            try
            {
                Fuzzer.Instrument(
                    parts.Key,
                    type => parts.Any(part => type.StartsWith(part.Namespace, StringComparison.Ordinal)),
                    Options.Value
                );
            }
            catch (Exception error) when (error is InstrumentationException or IOException)
            {
                throw new InputException($"--afl needs a build that is not ReadyToRun: {error.Message}");
            }
        }
        _isInstrumented = true;
    }
}
