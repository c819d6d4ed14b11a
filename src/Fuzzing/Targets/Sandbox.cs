using Conformance.Apps.Files;
using Conformance.Apps.Programs;
using Conformance.Apps.Text;
using Conformance.Fuzzing.Inputs;
using Conformance.Stack.Files;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;
using Conformance.Stack.Terminals;
using static Conformance.Fuzzing.Inputs.InvariantException;

namespace Conformance.Fuzzing.Targets;

/// <summary>A world for one program or server, with canned connections and a small disk.</summary>
internal static class Sandbox
{
    /// <summary>The content of a file outside the working directory.</summary>
    public const string Secret = "not for clients";

    /// <summary>Runs a program with nothing but canned connections and a small disk, and returns what it printed.</summary>
    public static byte[] RunProgram(
        Main program,
        string line,
        byte[] input,
        Func<int, CannedConnection> connect,
        Action<IFileSystem>? check = null
    )
    {
        var simulator = new Simulator(1);
        var disk = DiskOf(simulator);
        var screen = new MemoryStream();
        using var network = new CannedNetwork(connect);
        var process = new Process(new Host(network, disk, simulator.Clock), new MemoryStream(input), screen, screen, "/work", _ => null)
        {
            Signals = new Signals(() => { }),
            Shell = new ForbiddenShell(),
        };
        var words = line.Split(' ');
        async Task<int> RunAsync()
        {
            try
            {
                return await program(words[0], words[1..], process, CancellationToken.None);
            }
            catch (FormatException error) when (IsFromRuntime(error))
            {
                throw new InvariantException("a number was parsed without a check");
            }
        }

        simulator.Run(() => ExitStatus.ReportingAsync(words[0], process, RunAsync));
        Require(
            disk.Names("/") is ["secret", "work"] && disk.Find("/secret")?.Length == Secret.Length,
            "a file outside the directory has changed"
        );
        check?.Invoke(disk);
        return screen.ToArray();
    }

    /// <summary>Serves one connection that says the input and then nothing, and returns what was answered.</summary>
    public static byte[] Serve(byte[] input, Func<Host, Func<IListener, CancellationToken, Task>> make)
    {
        var simulator = new Simulator(1);
        using var client = new CannedConnection(input, simulator.Clock);
        using var data = new CannedNetwork(_ => new CannedConnection("up\r\nload\xFF\x01"u8.ToArray()));
        using var stop = new CancellationTokenSource();
        simulator.Run(async () =>
        {
            var serve = make(new Host(data, DiskOf(simulator), simulator.Clock));
            var serving = serve(new CannedNetwork(_ => client) { AcceptsOne = simulator.Clock }, stop.Token);
            await client.Closed;
            simulator.Post(stop.Cancel);
            await serving;
        });
        return client.Written;
    }

    private static MemoryFileSystem DiskOf(Simulator simulator)
    {
        // The disk is small, so that an input that asks for a huge file fills it quickly.
        var disk = new MemoryFileSystem(simulator.Clock, 1 << 20);
        disk.WriteAll("/secret", WireText.Encode(Secret));
        foreach (var name in (string[])["old", "part", "a.PNG", "dir/index.html"])
            disk.WriteAll($"/work/{name}", "one\ntwo\r\n"u8);
        return disk;
    }

    private sealed class ForbiddenShell : IShell
    {
        public Task<int> RunAsync(string? command, string directory) => throw new InvariantException("a shell was started");

        public ShellPipe Open(string command, string directory, bool feeds) => throw new InvariantException("a shell was started");
    }
}
