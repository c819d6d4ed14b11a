using System.Net;
using Conformance.Apps.Http;
using Conformance.Apps.Programs;
using Conformance.Apps.UrlGet;
using Conformance.Harness.Running;
using Conformance.Harness.Text;
using Conformance.Harness.Transcripts;
using Conformance.Stack.Files;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;
using Reqnroll;

namespace Conformance.Harness.Steps;

/// <summary>Running our programs on the simulated client, against our servers or scripted ones at 10.0.2.15.</summary>
[Binding]
internal sealed class ProgramSteps(ScenarioContext scenario, Trial trial, FtpLab lab)
{
    private const int MockPort = 2121,
        HttpPort = 80;
    private const UnixFileMode Mode = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;
    private static readonly TimeSpan Quiet = TimeSpan.FromSeconds(1);

    private readonly List<string> _heard = [];
    private Task<Mismatch?>? _mock;
    private (int Status, string Output, string Error) _ran;

    private Testbed Testbed => TestbedSteps.TestbedOf(scenario);

    private Host Client => field ??= new Host(Testbed.Site.Network, new MemoryFileSystem(trial.Clock), trial.Clock);

    [Given($"^the (local|remote) file {Words.Quoted} holds {Words.Quoted}$")]
    public void Put(string side, string name, string text)
    {
        var (files, path) = (side == "local" ? Client.Files : Testbed.Host.Files, UnixPath.Resolve(UnixPath.Root, name));
        var directory = UnixPath.Root;
        foreach (var part in UnixPath.Names(UnixPath.Parent(path)))
        {
            if (files.Find(directory = UnixPath.Join(directory, part)) is null)
                files.CreateDirectory(directory, Mode);
        }
        using var file = files.CreateFile(path, Mode);
        file.Write(Bytes(text));
    }

    [Given("^our httpd is running$")]
    public void StartHttpd() => _ = new HttpServer(Testbed.Host).ServeAsync(Listen(HttpPort), CancellationToken.None);

    [Given(@"^a server on port (\d{1,4}) answers " + Words.Quoted + "( and hangs up|, then resets| and stays silent)$")]
    public void Answer(int port, string text, string ending) => _ = AnswerAsync(Listen(port), Bytes(text), ending);

    [Given("^an FTP server on port 2121 plays:$")]
    public void Play(string transcript) =>
        _mock = new MockServer(TranscriptSteps.ParseInline(trial, transcript), Testbed.Server, trial.Clock).PlayAsync(
            Listen(MockPort),
            CancellationToken.None
        );

    [When($"^I run {Words.Quoted}$")]
    public Task RunAsync(string line) => RunAsync(line, "");

    [When($"^I run {Words.Quoted} with the input {Words.Quoted}$")]
    public async Task RunAsync(string line, string input)
    {
        var words = Array.ConvertAll(line.Split(' '), Expand);
        if (UrlGetRequest.UsageOf(words[0]) is null)
            throw new FeatureException($"there is no program {words[0]}");
        Testbed.Start();
        using var output = new MemoryStream();
        using var error = new StringWriter();
        var status = await UrlGetProgram.RunAsync(
            words[0],
            words[1..],
            new Process(Client, new MemoryStream(Bytes(input)), output, error, UnixPath.Root, _ => null),
            trial.Cancellation
        );
        Note(line, status, output.ToArray(), error.ToString());
    }

    [When(@"^I send port (\d{1,4}) the bytes " + Words.Quoted + "$")]
    public async Task SendAsync(int port, string text)
    {
        await using var connection = await Client.Network.ConnectAsync(
            new IPEndPoint(Testbed.Server.Address, port),
            null,
            trial.Cancellation
        );
        using var output = new MemoryStream();
        await connection.WriteAsync(Bytes(text), trial.Cancellation);
        await connection.CopyToAsync(output, trial.Cancellation);
        Note(text, 0, output.ToArray(), "");
    }

    [Then($"^it prints {Words.Quoted}$")]
    public void Prints(string text) =>
        Require(_ran.Status == 0 && _ran.Output == Expand(text), $"it ended with {_ran.Status} and printed \"{_ran.Output}\"");

    [Then($"^the output matches {Words.Pattern}$")]
    public void Matches(string pattern) =>
        Require(lab.Placeholders.Pattern(pattern).IsMatch(_ran.Output), $"the output was \"{_ran.Output}\"");

    [Then($"^it fails with {Words.Quoted}$")]
    public void Fails(string text) =>
        Require(
            _ran.Status != 0 && _ran.Error.Contains(Expand(text), StringComparison.Ordinal),
            $"it ended with {_ran.Status} and said \"{_ran.Error}\""
        );

    [Then($"^the last request matched {Words.Pattern}$")]
    public void Heard(string pattern) =>
        Require(lab.Placeholders.Pattern(pattern).IsMatch(_heard.LastOrDefault("")), $"it was \"{_heard.LastOrDefault("")}\"");

    [Then("^the client kept to the transcript$")]
    public async Task KeptAsync()
    {
        var playing = _mock ?? throw new FeatureException("no server plays a transcript");
        Require(await trial.Clock.EndsWithinAsync(playing, TimeSpan.FromMinutes(5), trial.Cancellation), "the client never came");
        Require(playing.Result is null, playing.Result?.Message ?? "");
    }

    [Then($"^the remote file {Words.Quoted} now holds {Words.Quoted}$")]
    public void Holds(string name, string text)
    {
        var path = UnixPath.Resolve(UnixPath.Root, name);
        Require(Testbed.Host.Files.Find(path) is not null, "there is no such file");
        using var reader = new StreamReader(Testbed.Host.Files.OpenRead(path));
        var content = reader.ReadToEnd();
        Require(content == Expand(text), $"it holds \"{content}\"");
    }

    private static void Require(bool condition, string found)
    {
        if (!condition)
            throw new ViolationException(found);
    }

    private string Expand(string text) => lab.Placeholders.Expand(text);

    private byte[] Bytes(string text) => WireText.Encode(Expand(text));

    private IListener Listen(int port) => Testbed.Server.Listen(new IPEndPoint(IPAddress.Any, port));

    private void Note(string action, int status, byte[] output, string error)
    {
        _ran = (status, WireText.Decode(output), error);
        trial.Conversation.Add(">", action);
        trial.Conversation.Add("<", _ran.Output + error);
    }

    private async Task AnswerAsync(IListener listener, byte[] answer, string ending)
    {
        var request = new byte[ushort.MaxValue];
        while (true)
        {
            var connection = await listener.AcceptAsync(CancellationToken.None);
            // The whole request has come by then, unless the client waits for a greeting.
            await trial.Clock.DelayAsync(Quiet);
            var reading = connection.ReadAsync(request).AsTask();
            _heard.Add(reading.IsCompleted ? WireText.Decode(request.AsSpan(0, await reading)) : "");
            await connection.WriteAsync(answer);
            await trial.Clock.DelayAsync(Quiet);
            if (ending == ", then resets")
                connection.Abort();
            else if (ending == " and hangs up")
                await connection.DisposeAsync();
        }
    }
}
