using Conformance.Apps.Files;
using Conformance.Apps.Programs;
using Conformance.Drivers.Serial;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;
using Conformance.Stack.Terminals;

namespace Conformance.Apps.Machine.Shell;

/// <summary>A terminal and the name that ps gives it.</summary>
internal sealed record Line(string Name, TerminalDriver Driver);

/// <summary>The programs and the processes of one simulated host. Nothing here can reach the OS's.</summary>
internal sealed class Userland
{
    public const int MaxProcesses = 64;

    private readonly SortedDictionary<int, Job> _jobs = [];
    private int _lastId;

    public Userland(Simulator simulator, Host host, IEnumerable<ProgramEntry> programs)
    {
        (Simulator, Host) = (simulator, host);
        Programs = FileCommands.All.Concat(TextCommands.All).Concat(programs).ToDictionary(program => program.Name);
        Programs["sh"] = new("sh", "sh [-c command | file]: the shell", (_, arguments, process, cancellation) =>
            new Shell(this, process, cancellation).RunAsync(arguments)
        );
    }

    public Simulator Simulator { get; }

    public Host Host { get; }

    public Dictionary<string, ProgramEntry> Programs { get; }

    /// <summary>In order of their ids.</summary>
    public IReadOnlyCollection<Job> Jobs => _jobs.Values;

    /// <summary>Hears of a bug that ended a process.</summary>
    public Action<Exception>? OnInternalError { get; set; }

    /// <summary>
    /// Starts a program with the streams, the directory and the environment of <paramref name="like"/>, and on its terminal.
    /// </summary>
    public Job Start(IReadOnlyList<string> words, Process like) =>
        Start(string.Join(' ', words), like, Job.Of(like), (process, cancellation) =>
        {
            // There is one directory of programs, by whatever path it is reached.
            if (
                Programs.TryGetValue(
                    words[0].StartsWith("/bin/", StringComparison.Ordinal) ? words[0]["/bin/".Length..] : words[0],
                    out var program
                )
            )
            {
                return program.Run(program.Name, [.. words.Skip(1)], process, cancellation);
            }

            process.Complain($"{words[0]}: not found");
            return Task.FromResult(Job.NotFound);
        });

    /// <summary>Starts a process that leads a group of its own, with no terminal or with a new one.</summary>
    public Job Detach(string command, Process like, Line? line, Func<Process, CancellationToken, Task<int>> run) =>
        Start(command, like, null, run, line);

    /// <summary>What a process starts with that has no parent.</summary>
    public Process Orphan(Stream input, Stream output, string directory, Func<string, string?> variable) =>
        new(Host, input, output, output, directory, variable) { Signals = new Signals(() => { }), Shell = Job.None };

    /// <summary>Runs a shell on a terminal, whose keys then signal what runs there. When the shell ends, so does the rest.</summary>
    public async Task<int> LogInAsync(Line line, string directory, Func<string, string?> variable, CancellationToken hangUp)
    {
        List<Job> OnLine() => [.. Jobs.Where(job => job.Line == line)];
        void Signal(byte key) =>
            OnLine().ForEach(job => (key == TerminalDriver.InterruptKey ? job.Signals.Interrupt : job.Signals.OnStatus)?.Invoke());
        void KillAll() => OnLine().ForEach(job => job.Kill());

        line.Driver.Signalled += Signal;
        var shell = Detach("-/bin/sh", Orphan(line.Driver, line.Driver, directory, variable), line, (process, cancellation) =>
            Programs["sh"].Run("sh", [], process, cancellation)
        );
        try
        {
            using var registration = hangUp.Register(KillAll);
            return await shell.Exit;
        }
        finally
        {
            line.Driver.Signalled -= Signal;
            KillAll();
        }
    }

    private Job Start(string command, Process like, Job? parent, Func<Process, CancellationToken, Task<int>> run, Line? line = null)
    {
        if (_jobs.Count >= MaxProcesses)
            throw new LimitException($"cannot fork: there are {MaxProcesses} processes");
        var id = ++_lastId;
        var job = _jobs[id] = new Job(this, id, parent?.Group ?? id, parent?.Line ?? line, command, like);
        job.Begin(run, () => _jobs.Remove(id));
        return job;
    }
}
