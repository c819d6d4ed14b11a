using System.Diagnostics.CodeAnalysis;
using Conformance.Apps.Programs;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;
using Conformance.Stack.Terminals;

namespace Conformance.Apps.Machine.Shell;

/// <summary>A simulated process as its kernel sees it. It is also how that process starts a shell.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A token source without a timer holds nothing.")]
internal sealed class Job : IShell
{
    public const int NotFound = 127,
        Crashed = 134;

    private readonly Userland _system;
    private readonly CancellationTokenSource _kill = new();
    private readonly Process _process;

    public Job(Userland system, int id, int group, Line? line, string command, Process like)
    {
        (_system, Id, Group, Line, Command, Signals) = (system, id, group, line, command, new Signals(Kill));
        _process = like with { Signals = Signals, Shell = this };
    }

    /// <summary>The shell of something that is no process.</summary>
    public static IShell None { get; } = new NoShell();

    public int Id { get; }

    public int Group { get; }

    public Line? Line { get; }

    public string Command { get; }

    public Signals Signals { get; }

    /// <summary>Only one task may await it, because a second would be resumed outside the simulation.</summary>
    public Task<int> Exit { get; private set; } = Task.FromResult(0);

    public static Job? Of(Process process) => process.Shell as Job;

    public void Begin(Func<Process, CancellationToken, Task<int>> run, Action ended) => Exit = GuardAsync(run, ended);

    public void Kill() => _kill.Cancel();

    public Task<int> RunAsync(string? command, string directory) => StartShell(command, _process with { Directory = directory });

    public ShellPipe Open(string command, string directory, bool feeds)
    {
        var pipe = new SimulatedPipe(_system.Simulator);
        async Task<int> ChildAsync()
        {
            await using var end = feeds ? pipe.Reader : pipe.Writer;
            return await StartShell(
                command,
                (feeds ? _process with { Input = end } : _process with { Output = end }) with
                {
                    Directory = directory,
                }
            );
        }

        return new ShellPipe(feeds ? pipe.Writer : pipe.Reader, ChildAsync());
    }

    private Task<int> StartShell(string? command, Process like) =>
        _system.Start(command is null ? ["sh"] : ["sh", "-c", command], like).Exit;

    private async Task<int> GuardAsync(Func<Process, CancellationToken, Task<int>> run, Action ended)
    {
        try
        {
            return await ExitStatus.ReportingAsync(Command.Split(' ')[0], _process, () => run(_process, _kill.Token));
        }
        catch (Exception error) when (_system.OnInternalError is { } report)
        {
            report(error);
            return Crashed;
        }
        finally
        {
            ended();
        }
    }

    private sealed class NoShell : IShell
    {
        public Task<int> RunAsync(string? command, string directory) => throw new BrokenPipeException();

        public ShellPipe Open(string command, string directory, bool feeds) => throw new BrokenPipeException();
    }
}
