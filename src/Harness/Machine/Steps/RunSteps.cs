using System.Net;
using Conformance.Apps.Machine.Shell;
using Conformance.Apps.Programs;
using Conformance.Apps.Text;
using Conformance.Drivers.Serial;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.World;
using Conformance.Harness.Machine.World;
using Conformance.Stack.Files;
using Conformance.Stack.Simulation;
using Reqnroll;
using static Conformance.Harness.Core.Observing.Attempt;

namespace Conformance.Harness.Machine.Steps;

/// <summary>Running our programs, from a script or at a terminal, and looking at what they print and send.</summary>
[Binding]
[Protocol(FtpWorld.Protocol)]
internal sealed class RunSteps(Attempt attempt, ProgramWorld world)
{
    private Typist Typist => world.Typist ?? throw new FeatureException("nobody is at a terminal");

    private string AllOutput => world.Last.Output + world.Last.Error;

    private string HowItEnded => world.Last.Status is { } status ? $"ended with status {status}" : "is still running";

    [Given($@"^the variable (\w+) is {StepPatterns.Quoted}$")]
    public void Set(string name, string value) => world.Variables[name] = world.Expand(value);

    [When($"^I run {StepPatterns.Quoted}$")]
    public Task RunAsync(string line) => RunAsync(line, "");

    [When($"^I run {StepPatterns.Quoted} with the input {StepPatterns.Quoted}$")]
    public Task RunAsync(string line, string input) => RunAsync(line, world.Bytes(input));

    [When(@"^I send port (\d{1,4}) the bytes " + StepPatterns.Quoted + "$")]
    public async Task SendAsync(int port, string text)
    {
        var connecting = world
            .Client.Host.Network.ConnectAsync(new IPEndPoint(world.Testbed.Server.Address, port), null, attempt.Cancellation)
            .AsTask();
        await ((Task)connecting).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        world.Last = new ProgramEnd(1, "", connecting.Exception?.InnerException?.Message ?? "");
        if (connecting.IsFaulted)
            return;
        await using var connection = await connecting;
        await using var output = new Screen(attempt.Conversation, "<");
        attempt.Conversation.Add(">", world.Expand(text));
        await connection.WriteAsync(world.Bytes(text), attempt.Cancellation);
        await Process.CopyAsync(connection, output, long.MaxValue, attempt.Cancellation);
        world.Last = new ProgramEnd(0, output.Text, "");
    }

    [StepDefinition("^I am at a terminal$")]
    public void SitDown()
    {
        var screen = new Screen(attempt.Conversation, "|");
        var terminal = new TerminalDriver(world.Testbed.Simulator, screen);
        world.Typist = new Typist(terminal, screen, attempt.Clock);
        _ = world.Client.LogInAsync(new Line("1", terminal), UnixPath.Root, world.Variables.GetValueOrDefault, CancellationToken.None);
    }

    [When($"^I type {StepPatterns.Quoted}$")]
    public Task TypeAsync(string keys) => TypeAsync(world.Bytes(keys), () => Task.CompletedTask);

    [When($"^I type {StepPatterns.Quoted} and leave it running$")]
    public Task StartAsync(string keys) => Typist.TypeAsync(world.Bytes(keys));

    [When($"^I type {StepPatterns.Quoted} and, {StepPatterns.Duration} later, {StepPatterns.Quoted}$")]
    public Task InterruptAsync(string keys, int count, string unit, string more) => TypeAsync(world.Bytes(keys), async () =>
        {
            await attempt.Clock.DelayAsync(StepPatterns.Span(count, unit));
            Array.ForEach(world.Bytes(more), Typist.Press);
        });

    [Then($"^it prints {StepPatterns.Quoted}$")]
    public void Prints(string text) =>
        Require(
            world.Last.Status is 0 or null && world.Last.Output == world.Expand(text),
            $"expected the program to succeed and print \"{text}\", but it {HowItEnded} and printed \"{AllOutput}\""
        );

    [Then($"^it (says|does not say) {StepPatterns.Quoted}$")]
    public void Says(string how, string text)
    {
        var isThere = AllOutput.Contains(world.Expand(text), StringComparison.Ordinal);
        if (how == "says")
            Require(isThere, $"expected \"{text}\" in the output, but the output was \"{AllOutput}\"");
        else
            Require(!isThere, $"expected no \"{text}\" in the output, but the output was \"{AllOutput}\"");
    }

    [Then("^it says:$")]
    public void SaysLines(string lines) =>
        Require(AllOutput.Contains(lines, StringComparison.Ordinal), $"expected the step's lines, but the output was \"{AllOutput}\"");

    [Then($"^the output matches {StepPatterns.Pattern}$")]
    public void Matches(string pattern) =>
        Require(world.IsMatch(world.Last.Output, pattern), $"expected output that matches /{pattern}/, but it was \"{world.Last.Output}\"");

    [Then($"^it fails with {StepPatterns.Quoted}$")]
    public void Fails(string text) =>
        Require(
            world.Last.Status > 0 && AllOutput.Contains(world.Expand(text), StringComparison.Ordinal),
            $"expected the program to fail with \"{text}\", but it {HowItEnded} and said \"{AllOutput}\""
        );

    [Then(@"^its exit status is (\d{1,3})$")]
    public void Exits(int status) =>
        Require(world.Last.Status == status, $"expected status {status}, but the program {HowItEnded} and said \"{AllOutput}\"");

    /// <summary>The text must be whole commands, and the client must have sent them one after the other.</summary>
    [Then($"^the client sent {StepPatterns.Quoted}$")]
    public void Sent(string commands) =>
        Require(
            $"\n{world.Wire.Commands}".Contains($"\n{world.Expand(commands)}\n", StringComparison.Ordinal),
            $"expected the client to send \"{commands}\", but it sent \"{world.Wire.Commands}\""
        );

    [Then($"^the commands (match|do not match) {StepPatterns.Pattern}$")]
    public void SentLike(string how, string pattern) =>
        Require(
            world.IsMatch(world.Wire.Commands, pattern) == (how == "match"),
            $"expected commands that {how} /{pattern}/, but they were \"{world.Wire.Commands}\""
        );

    private async Task RunAsync(string line, byte[] input)
    {
        var words = Array.ConvertAll(line.Split(' '), world.Expand);
        if (!world.Client.Programs.ContainsKey(words[0]))
            throw new FeatureException($"there is no program {words[0]}");
        world.Testbed.Start();
        attempt.Conversation.Add("$", string.Join(' ', words) + (input.Length > 0 ? $" <<< {WireText.Decode(input)}" : ""));
        await using var output = new Screen(attempt.Conversation, "|");
        await using var error = new Screen(attempt.Conversation, "!");
        var process = world.Client.Orphan(new MemoryStream(input), output, UnixPath.Root, world.Variables.GetValueOrDefault) with
        {
            Error = error,
        };
        var status = await world.Client.Start(words, process).Exit;
        world.Last = new ProgramEnd(status, output.Text, error.Text);
    }

    private async Task TypeAsync(byte[] keys, Func<Task> then)
    {
        world.Testbed.Start();
        await Typist.TypeAsync(keys);
        await then();
        await Typist.AwaitPromptAsync();
        world.Last = new ProgramEnd(null, Typist.Screen.Take().Replace("\r\n", "\n", StringComparison.Ordinal), "");
    }
}
