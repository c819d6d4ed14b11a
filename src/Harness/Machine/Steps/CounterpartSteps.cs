using System.Net;
using Conformance.Apps.Ftp.Server;
using Conformance.Apps.Http;
using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Steps;
using Conformance.Harness.Ftp.Transcripts;
using Conformance.Harness.Ftp.World;
using Conformance.Harness.Machine.World;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;
using Reqnroll;
using static Conformance.Harness.Core.Observing.Attempt;

namespace Conformance.Harness.Machine.Steps;

/// <summary>The servers that our programs talk to: our own, scripted ones, and ones with a single answer.</summary>
[Binding]
[Protocol(FtpWorld.Protocol)]
internal sealed class CounterpartSteps(Attempt attempt, ProgramWorld world)
{
    private const int FtpPort = 21;
    private const int MockPort = 2121;
    private const int HttpPort = 80;

    // This is ample for anything that was sent to cross the simulated link.
    private static readonly TimeSpan DeliveryTime = TimeSpan.FromSeconds(1);

    // Virtual time costs nothing, so the wait can outlast the delays that a transcript asks for.
    private static readonly TimeSpan TranscriptTimeout = TimeSpan.FromMinutes(5);

    private readonly List<string> _requests = [];
    private Task<Mismatch?>? _mock;

    private Testbed Testbed => world.Testbed;

    [Given("^our httpd is running$")]
    public void StartHttpd() => _ = new HttpServer(Testbed.Host).ServeAsync(Listen(HttpPort), CancellationToken.None);

    [Given(@"^a second ftpd runs at 10\.0\.2\.16$")]
    public void StartSecond() =>
        _ = new FtpServer(Testbed.Second, Testbed.Options).ServeAsync(
            Testbed.Second.Network.Listen(new IPEndPoint(IPAddress.Any, FtpPort)),
            CancellationToken.None
        );

    [Given(@"^a server on port (\d{1,4}) answers " + StepPatterns.Quoted + "( and hangs up|, then resets| and stays silent)$")]
    public void Answer(int port, string text, string ending) => _ = AnswerAsync(Listen(port), world.Bytes(text), ending);

    [Given("^an FTP server on port 2121 plays:$")]
    public void Play(string transcript) =>
        _mock = new MockServer(TranscriptSteps.ParseInline(attempt, transcript), Testbed.Server, attempt.Clock).PlayAsync(
            Listen(MockPort),
            CancellationToken.None
        );

    [Then($"^the last request matched {StepPatterns.Pattern}$")]
    public void LastRequestMatches(string pattern)
    {
        var request = _requests.LastOrDefault("");
        Require(world.IsMatch(request, pattern), $"expected a request that matches /{pattern}/, but the last was \"{request}\"");
    }

    [Then("^the client kept to the transcript$")]
    public async Task KeptToTranscriptAsync()
    {
        var playing = _mock ?? throw new FeatureException("no server plays a transcript");
        var hasEnded = await attempt.Clock.EndsWithinAsync(playing, TranscriptTimeout, attempt.Cancellation);
        Require(hasEnded, "expected a client to play the transcript, but none came");
        Require(playing.Result is null, playing.Result?.Message ?? "");
    }

    private IListener Listen(int port) => Testbed.Server.Listen(new IPEndPoint(IPAddress.Any, port));

    private async Task AnswerAsync(IListener listener, byte[] answer, string ending)
    {
        var request = new byte[ushort.MaxValue];
        while (true)
        {
            var connection = await listener.AcceptAsync(CancellationToken.None);
            // The whole request has come by then, unless the client waits for a greeting.
            await attempt.Clock.DelayAsync(DeliveryTime);
            var reading = connection.ReadAsync(request).AsTask();
            _requests.Add(reading.IsCompleted ? WireText.Decode(request.AsSpan(0, await reading)) : "");
            if (_requests[^1] != "")
                attempt.Conversation.Add(">", _requests[^1]);
            await connection.WriteAsync(answer);
            await attempt.Clock.DelayAsync(DeliveryTime);
            if (ending == ", then resets")
                connection.Abort();
            else if (ending == " and hangs up")
                await connection.DisposeAsync();
        }
    }
}
