using System.Net;
using Conformance.Apps.Machine.Shell;
using Conformance.Apps.Programs;
using Conformance.Apps.Text;
using Conformance.Drivers.Serial;
using Conformance.Harness.Running;
using Conformance.Stack.Files;
using Conformance.Stack.Simulation;
using Reqnroll;
using static Conformance.Harness.Steps.ServerSession;

namespace Conformance.Harness.Steps.Programs;

/// <summary>Running our programs, from a script or at a terminal, and looking at what they print and send.</summary>
[Binding]
internal sealed class RunSteps(Trial trial, ProgramLab lab)
{
    private Typist Typist => lab.Typist ?? throw new FeatureException("nobody is at a terminal");

    private string Said => lab.Last.Output + lab.Last.Error;

    [Given($@"^the variable (\w+) is {Words.Quoted}$")]
    public void Set(string name, string value) => lab.Variables[name] = lab.Expand(value);

    [When($"^I run {Words.Quoted}$")]
    public Task RunAsync(string line) => RunAsync(line, "");

    [When($"^I run {Words.Quoted} with the input {Words.Quoted}$")]
    public Task RunAsync(string line, string input) => RunAsync(line, lab.Bytes(input));

    [When(@"^I send port (\d{1,4}) the bytes " + Words.Quoted + "$")]
    public async Task SendAsync(int port, string text)
    {
        var connecting = lab
            .Client.Host.Network.ConnectAsync(new IPEndPoint(lab.Testbed.Server.Address, port), null, trial.Cancellation)
            .AsTask();
        await ((Task)connecting).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        lab.Last = new Ran(1, "", connecting.Exception?.InnerException?.Message ?? "");
        if (connecting.IsFaulted)
            return;
        await using var connection = await connecting;
        await using var output = new Screen(trial.Conversation, "<");
        trial.Conversation.Add(">", lab.Expand(text));
        await connection.WriteAsync(lab.Bytes(text), trial.Cancellation);
        await Process.CopyAsync(connection, output, long.MaxValue, trial.Cancellation);
        lab.Last = new Ran(0, output.Text, "");
    }

    [StepDefinition("^I am at a terminal$")]
    public void SitDown()
    {
        var screen = new Screen(trial.Conversation, "|");
        var terminal = new TerminalDriver(lab.Testbed.Simulator, screen);
        lab.Typist = new Typist(terminal, screen, trial.Clock);
        _ = lab.Client.LogInAsync(new Line("1", terminal), UnixPath.Root, lab.Variables.GetValueOrDefault, CancellationToken.None);
    }

    [When($"^I type {Words.Quoted}$")]
    public Task TypeAsync(string keys) => TypeAsync(lab.Bytes(keys), () => Task.CompletedTask);

    [When($"^I type {Words.Quoted} and, {Words.Duration} later, {Words.Quoted}$")]
    public Task InterruptAsync(string keys, int count, string unit, string more) => TypeAsync(lab.Bytes(keys), async () =>
        {
            await trial.Clock.DelayAsync(Words.Span(count, unit));
            Array.ForEach(lab.Bytes(more), Typist.Press);
        });

    [Then($"^it prints {Words.Quoted}$")]
    public void Prints(string text) =>
        Require(
            lab.Last.Status is 0 or null && lab.Last.Output == lab.Expand(text),
            $"it ended with {lab.Last.Status} and printed \"{Said}\""
        );

    [Then($"^it (says|does not say) {Words.Quoted}$")]
    public void Says(string how, string text) =>
        Require(Said.Contains(lab.Expand(text), StringComparison.Ordinal) == (how == "says"), $"it said \"{Said}\"");

    [Then("^it says:$")]
    public void SaysLines(string lines) => Require(Said.Contains(lines, StringComparison.Ordinal), $"it said \"{Said}\"");

    [Then($"^the output matches {Words.Pattern}$")]
    public void Matches(string pattern) => Require(lab.IsMatch(lab.Last.Output, pattern), $"the output was \"{lab.Last.Output}\"");

    [Then($"^it fails with {Words.Quoted}$")]
    public void Fails(string text) =>
        Require(
            lab.Last.Status > 0 && Said.Contains(lab.Expand(text), StringComparison.Ordinal),
            $"it ended with {lab.Last.Status} and said \"{Said}\""
        );

    [Then(@"^its exit status is (\d{1,3})$")]
    public void Exits(int status) => Require(lab.Last.Status == status, $"it ended with {lab.Last.Status} and said \"{Said}\"");

    /// <summary>Whole commands, one after the other.</summary>
    [Then($"^the client sent {Words.Quoted}$")]
    public void Sent(string commands) =>
        Require(
            $"\n{lab.Wire.Commands}".Contains($"\n{lab.Expand(commands)}\n", StringComparison.Ordinal),
            $"it sent \"{lab.Wire.Commands}\""
        );

    [Then($"^the commands (match|do not match) {Words.Pattern}$")]
    public void SentLike(string how, string pattern) =>
        Require(lab.IsMatch(lab.Wire.Commands, pattern) == (how == "match"), $"they were \"{lab.Wire.Commands}\"");

    private async Task RunAsync(string line, byte[] input)
    {
        var words = Array.ConvertAll(line.Split(' '), lab.Expand);
        if (!lab.Client.Programs.ContainsKey(words[0]))
            throw new FeatureException($"there is no program {words[0]}");
        lab.Testbed.Start();
        trial.Conversation.Add("$", string.Join(' ', words) + (input.Length > 0 ? $" <<< {WireText.Decode(input)}" : ""));
        await using var output = new Screen(trial.Conversation, "|");
        await using var error = new Screen(trial.Conversation, "!");
        var like = lab.Client.Orphan(new MemoryStream(input), output, UnixPath.Root, lab.Variables.GetValueOrDefault) with
        {
            Error = error,
        };
        lab.Last = new Ran(await lab.Client.Start(words, like).Exit, output.Text, error.Text);
    }

    private async Task TypeAsync(byte[] keys, Func<Task> then)
    {
        lab.Testbed.Start();
        await Typist.TypeAsync(keys);
        await then();
        await Typist.AwaitPromptAsync();
        lab.Last = new Ran(null, Typist.Screen.Take().Replace("\r\n", "\n", StringComparison.Ordinal), "");
    }
}
