using Conformance.Apps;
using Conformance.Apps.Files;
using Conformance.Apps.Ftp.Interpreter;
using Conformance.Apps.Machine.Shell;
using Conformance.Drivers.Serial;
using Conformance.Stack.Files;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;
using Conformance.Stack.Terminals;

namespace Conformance.Tests.Serial;

/// <summary>The table of rates in the manual is what the simulation measures, on its virtual clock.</summary>
internal sealed class TransferRateTests
{
    private const int Baud = 57_600;
    private const int Size = 102_400;
    private const double Noise = 1.0 / 10_000;

    [Test]
    public void TheManualHasTheMeasuredRates()
    {
        var binary = Bytes.Random(Size);
        var text = binary.Select((value, at) => (byte)(at % 64 == 63 ? '\n' : 'a' + value % 26)).ToArray();
        string Row(string name, string send, string receive) =>
            $"| {name} | `{send}` | {Rate(send, receive, text, 0)} | "
            + $"{Rate(send, receive, binary, 0)} | {Rate(send, receive, binary, Noise)} |";

        string[] rows =
        [
            Row("XMODEM", "sx a", "rx -c a"),
            Row("XMODEM-1K", "sx -k a", "rx -c a"),
            Row("YMODEM", "sb -k a", "rb"),
            Row("ZMODEM", "sz a", "rz"),
            Row("Kermit", "kermit -s a", "kermit -r"),
            Row("Kermit on 7 bits", "kermit -p e -s a", "kermit -r"),
            Row("uuencode", "uuencode a a", "uudecode"),
        ];

        Assert.That(rows.Except(File.ReadLines(Repository.PathOf("docs/serial-transfers.md"))), Is.Empty, string.Join('\n', rows));
    }

    /// <summary>The file's share of what the line could have carried, from the start of both programs to the end of both.</summary>
    private static string Rate(string send, string receive, byte[] content, double noise)
    {
        var simulator = new Simulator(1);
        var disk = new MemoryFileSystem(simulator.Clock);
        disk.WriteAll("/from/a", content);
        disk.CreateDirectories("/to");
        var system = new Userland(simulator, new Host(null!, disk, simulator.Clock), ProgramTable.Portable(Dialect.Bsd));
        using var line = new SerialEnd(simulator) { Baud = Baud, Noise = noise };
        line.Peer.Noise = noise;
        using var near = new TerminalDriver(simulator, line) { Mode = TerminalMode.Binary };
        using var far = new TerminalDriver(simulator, line.Peer) { Mode = TerminalMode.Binary };
        line.Receiver = value => near.Type(value);
        line.Peer.Receiver = value => far.Type(value);
        Task<int> Start(string command, Tty terminal, string directory) =>
            system.Start(command.Split(' '), system.Orphan(terminal, terminal, directory, _ => null) with { Error = Stream.Null }).Exit;

        simulator.Run(async () =>
        {
            var receiving = Start(receive, far, "/to");
            await Start(send, near, "/from");
            while (line.Backlog > 0)
                await simulator.Clock.DelayAsync(TimeSpan.FromMilliseconds(1));
            far.HangUp();
            await receiving;
        });

        using var stored = new MemoryStream();
        if (disk.Find("/to/a") is not null)
            disk.OpenRead("/to/a").CopyTo(stored);
        return stored.ToArray().SequenceEqual(content) ? $"{100 * Size / (simulator.Now.TotalSeconds * Baud / 10):0}%" : "fails";
    }
}
