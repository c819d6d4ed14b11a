using Conformance.Drivers.Serial;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.World;
using Conformance.Harness.Machine.World;
using Conformance.Stack.Files;
using Conformance.Stack.Simulation;
using Conformance.Stack.Terminals;
using Reqnroll;
using static Conformance.Harness.Core.Observing.Attempt;

namespace Conformance.Harness.Machine.Steps;

/// <summary>File transfers between the host and the first machine, and what their serial line can do to them.</summary>
[Binding]
[Protocol(FtpWorld.Protocol)]
internal sealed class TransferSteps(Attempt attempt, ProgramWorld world, MachineWorld machines)
{
    // Every protocol's answers are shorter than this, and its blocks of data longer.
    private const int LeastBlock = 100;

    private static readonly TimeSpan LongestTransfer = TimeSpan.FromMinutes(10);

    private Func<string?> _idleFault = () => null;

    private SerialPort Port =>
        machines[MachineWorld.First].Machine?.Kernel?.Serial ?? throw new FeatureException("the machine has not booted");

    /// <summary>As a terminal program does, it hands the line to a program of the host and takes it back afterwards.</summary>
    [When($"^I run {StepPatterns.Quoted} on the serial line$")]
    public Task RunAsync(string line) => RunAsync(line, LongestTransfer);

    [When($"^I run {StepPatterns.Quoted} on the serial line, and interrupt it after {StepPatterns.Duration}$")]
    public Task InterruptAsync(string line, int count, string unit) => RunAsync(line, StepPatterns.Span(count, unit));

    /// <summary>It waits until the program on the machine has ended, and has put the terminal's mode back.</summary>
    [Then("^the machine's terminal is restored$")]
    public async Task IsRestoredAsync()
    {
        var start = attempt.Clock.GetTimestamp();
        while (Port.Terminal.Mode != TerminalMode.Cooked && attempt.Clock.GetElapsedTime(start) < LongestTransfer)
            await attempt.Clock.DelayAsync(TimeSpan.FromSeconds(0.1));
        Require(Port.Terminal.Mode == TerminalMode.Cooked, "expected the terminal to echo and edit lines again, but it stayed raw");
    }

    /// <summary>A block is a write of 100 bytes or more, and an answer is a shorter one.</summary>
    [Given(@"^the serial line (loses|repeats|cuts short) (block|answer) (\d{1,3}) of the (host|machine)$")]
    public void Spoil(string how, string kind, int number, string side)
    {
        var seen = 0;
        _idleFault = () => seen < number ? $"the {side} wrote no {kind} {number}, so the scenario proves little" : null;
        var end = side == "host" ? machines.Serial : machines.Serial.Peer;
        end.Fault = bytes =>
        {
            if (bytes.Length >= LeastBlock != (kind == "block") || ++seen != number)
                return bytes;
            attempt.Conversation.Note($"the line {how} {kind} {number} of the {side}");
            return how switch
            {
                "loses" => [],
                "repeats" => [.. bytes, .. bytes],
                _ => bytes[..(bytes.Length / 2)],
            };
        };
    }

    [Given(@"^the serial line breaks after (\d{1,7}) bytes$")]
    public void Break(int count) =>
        SetFault(bytes =>
        {
            var carried = Math.Min(count, bytes.Length);
            count -= carried;
            return bytes[..carried];
        });

    [Given("^the serial line carries only seven bits$")]
    public void Narrow() => SetFault(bytes => Array.ConvertAll(bytes, value => (byte)(value & 0x7F)));

    [When("^the serial line is mended$")]
    public void Mend() => SetFault(null);

    private void SetFault(Func<byte[], byte[]>? fault)
    {
        machines.Serial.Fault = fault;
        machines.Serial.Peer.Fault = fault;
    }

    private async Task RunAsync(string line, TimeSpan limit)
    {
        var words = Array.ConvertAll(line.Split(' '), world.Expand);
        attempt.Conversation.Add("$", $"{string.Join(' ', words)} (on the serial line)");
        await using var terminal = new TerminalDriver(world.Testbed.Simulator, machines.Serial);
        await using var error = new Screen(attempt.Conversation, "!");
        var before = machines.Serial.Receiver;
        machines.Serial.Receiver = value => terminal.Type(value);
        var process = world.Client.Orphan(terminal, terminal, UnixPath.Root, world.Variables.GetValueOrDefault) with { Error = error };
        var job = world.Client.Start(words, process);
        using (var deadline = new Deadline(attempt.Clock, limit, CancellationToken.None))
        using (deadline.Token.Register(job.Kill))
            world.Last = new ProgramEnd(await job.Exit, "", error.Text);
        machines.Serial.Receiver = before;
        if (world.Last.Status == 0 && _idleFault() is { } problem)
            throw new FeatureException(problem);
    }
}
