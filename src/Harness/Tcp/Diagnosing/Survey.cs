using System.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Tcp.Probe;
using Conformance.Harness.Tcp.Services;
using Conformance.Harness.Tcp.Streams;
using Conformance.Harness.Text;

namespace Conformance.Harness.Tcp.Diagnosing;

/// <summary>
/// Watches the programs on a stack before any scenario runs, and recognises the one behind the URL's port. It uses only plain
/// connections, and holds nothing against the stack: whatever goes wrong here is left for a scenario to find.
/// </summary>
internal sealed class Survey(Visits visits, Reachability reachability, ServicePlan plan, CancellationToken cancellation)
{
    // More than any greeting.
    private const int Flood = 4000;

    // More than the longest transfer of any scenario.
    private const int LongestAnswer = 200_000;

    // Long enough for a small machine to start a program, or for the program to react.
    private static readonly TimeSpan WatchTime = TimeSpan.FromSeconds(1.5);

    // A program that has been silent for this long has said what it has to say.
    private static readonly TimeSpan Silence = TimeSpan.FromSeconds(0.3);

    private readonly List<string> _doubts = [];
    private bool _isStackSuspect;

    private TcpSite Site => visits.Site;

    /// <exception cref="InputException">A port is not what the user has said.</exception>
    public async Task<ServiceList> RunAsync()
    {
        var open = plan.Named.Where(named => named.Kind != ServiceKind.Closed).ToList();
        var own = open.Find(named => named.Port == Site.Port);
        List<Service> services = [await ExamineAsync(Site.Port, own)];
        foreach (var named in open.Where(named => named != own))
        {
            if (await reachability.FindOutageAsync(named.Port, cancellation) is { } outage)
                throw new InputException($"{named}: {outage.Reason}");
            services.Add(await ExamineAsync(named.Port, named));
        }

        // One silent program is probably on another port than the user thinks. More than that points to the stack.
        if (_doubts is [var doubt] && !_isStackSuspect)
            throw new InputException(doubt);
        var closed = plan.Named.FirstOrDefault(named => named.Kind == ServiceKind.Closed);
        if (closed is not null && (await reachability.KnockAsync(closed.Port, cancellation)).HeardSyn)
            throw new InputException($"{closed}: something listens on that port");
        return new ServiceList(services, closed?.Port);
    }

    private static bool StartsWith(byte[] bytes, string start) => bytes.AsSpan().StartsWith(Encoding.ASCII.GetBytes(start));

    private async Task<Service> ExamineAsync(ushort port, NamedService? named)
    {
        var mayGreet = named?.Kind is null or ServiceKind.Ftp or ServiceKind.Chargen;
        var (habits, greeting) = await WatchAsync(port, mayGreet ? WatchTime : Silence / 2);
        var request = HttpService.Request(named?.Path ?? "/", Site.Peer.StackAddress);
        var mayAnswer = habits is { Floods: false, HangsUpAtOnce: false } && named?.Kind is not (ServiceKind.Ftp or ServiceKind.Chargen);
        var isFtp = StartsWith(greeting, "220") && (named?.Kind == ServiceKind.Ftp || await SpeaksFtpAsync(port));
        var answer = mayAnswer && !isFtp ? await AskAsync(port, habits, request) : Answer.None;
        ServiceKind? seen = null;
        if (isFtp)
            seen = ServiceKind.Ftp;
        else if (habits.Floods)
            seen = ServiceKind.Chargen;
        else if (StartsWith(answer.Bytes, "HTTP/"))
            seen = ServiceKind.Http;
        else if (answer.Bytes.SequenceEqual(request))
            seen = ServiceKind.Echo;
        if (named is not null)
            habits = Reconcile(named, seen, habits, answer);
        var service = Create(named?.Kind ?? seen, port, named?.Path ?? "/", answer);
        if (service.MayHangUp && habits is { Floods: false, HangsUpAtOnce: false })
            habits = habits with { HangsUpOnData = await HangsUpOnDataAsync(service, habits) };
        var isSingle = !habits.HangsUpAtOnce && !await ServesTwoAsync(port, habits, answer.Bytes.Length > 0 ? request : []);
        service.Habits = habits with { ServesOneAtATime = isSingle };
        if (service is ChargenService chargen)
            chargen.Learn(await SampleAsync(port), await SampleAsync(port));
        return service;
    }

    /// <summary>A faulty stack may garble or stall a program's bytes, so only a plain contradiction overrules the user.</summary>
    private Habits Reconcile(NamedService named, ServiceKind? seen, Habits habits, Answer answer)
    {
        if (seen is { } other && other != named.Kind)
            throw new InputException($"{named}: the program on that port behaves like {other.Word()}");
        _isStackSuspect |= named.Kind == ServiceKind.Echo && seen is null && answer.Bytes.Length > 0;
        var problem = named.Kind switch
        {
            ServiceKind.Echo or ServiceKind.Http when answer is { WasTaken: true, Bytes: [] } => "the program on that port does not answer",
            ServiceKind.Chargen or ServiceKind.Ftp when habits.Greeting == 0 => "the program on that port sends nothing",
            ServiceKind.Echo or ServiceKind.Discard when habits.HangsUpAtOnce => "the program on that port hangs up at once",
            _ => null,
        };
        if (problem is not null)
            _doubts.Add($"{named}: {problem}");
        return named.Kind == ServiceKind.Chargen ? habits with { Floods = !habits.HangsUpAtOnce } : habits;
    }

    private Service Create(ServiceKind? kind, ushort port, string path, Answer answer) =>
        kind switch
        {
            ServiceKind.Echo => new EchoService(port),
            ServiceKind.Chargen => new ChargenService(port),
            ServiceKind.Ftp => new FtpService(port, plan.Login),
            ServiceKind.Http => new HttpService(port, path) { AnswerLength = answer.Bytes.Length, ClosesAfterAnswer = answer.EndsWithFin },
            _ => new Service(kind, port),
        };

    /// <summary>Sends nothing for a while, and then closes.</summary>
    private Task<(Habits Habits, byte[] Greeting)> WatchAsync(ushort port, TimeSpan patience) =>
        VisitAsync<(Habits, byte[])>(port, (new Habits(), []), async (_, endpoint) =>
        {
            var flow = endpoint.Flow;
            await ListenAsync(endpoint, Flood, patience);
            var greeting = endpoint.Received;
            var habits = new Habits { Greeting = greeting.Length, HangsUpAtOnce = endpoint.HasEnded, HangsUpPolitely = flow.HeardFin };
            if (endpoint.HasEnded)
                return (habits, greeting);
            endpoint.Sender.Close();
            await ListenAsync(endpoint, 10 * Flood, WatchTime, untilEnd: true);
            return (
                habits with
                {
                    Floods = greeting.Length >= Flood,
                    ClosesAfterUs = flow.HeardFin,
                    AbortsAfterUs = flow.WasReset && !flow.HeardFin,
                },
                greeting
            );
        });

    private Task<byte[]> SampleAsync(ushort port) =>
        VisitAsync<byte[]>(port, [], async (_, endpoint) =>
        {
            await ListenAsync(endpoint, ChargenService.SampleLength, WatchTime);
            return endpoint.Received;
        });

    /// <summary>A mail server greets with 220 too, but does not know USER.</summary>
    private Task<bool> SpeaksFtpAsync(ushort port) =>
        VisitAsync(port, false, async (_, endpoint) =>
        {
            var control = new FtpControl(endpoint);
            await control.ReplyAsync();
            return await control.AskAsync($"USER {plan.Login.User}") is 230 or 331 or 332 or 530;
        });

    private Task<Answer> AskAsync(ushort port, Habits habits, byte[] request) =>
        VisitAsync(port, Answer.None, async (_, endpoint) =>
        {
            await SkipGreetingAsync(endpoint, habits);
            await endpoint.SendAsync(request);
            await ListenAsync(endpoint, LongestAnswer, WatchTime);
            // A web server may close only when its answer has been acknowledged, or at its next poll.
            if (StartsWith(endpoint.Received, "HTTP/"))
                await ListenAsync(endpoint, LongestAnswer, WatchTime, untilEnd: true);
            return new Answer(endpoint.Received, WasTaken: true, endpoint.Receiver.HasFin);
        });

    private Task<bool> HangsUpOnDataAsync(Service service, Habits habits) =>
        VisitAsync(service.Port, false, async (client, endpoint) =>
        {
            const int Writes = 2;
            await SkipGreetingAsync(endpoint, habits);
            endpoint.Flow.Prefix = service.Prefix;
            for (var count = 0; count < Writes && !endpoint.HasEnded; count++)
            {
                endpoint.Sender.Write(endpoint.Flow.Text(endpoint.Flow.Sent.Next, length: 30));
                await client.Probe.UntilAsync(() => endpoint.HasEnded, WatchTime / 3);
            }

            return endpoint.HasEnded;
        });

    private async Task<bool> ServesTwoAsync(ushort port, Habits habits, byte[] request)
    {
        var servesOne = false;
        var servesTwo = await VisitAsync(port, false, async (client, first) =>
        {
            servesOne = true;
            await SkipGreetingAsync(first, habits);
            await client.Probe.DelayAsync(Expectation.Moment);
            var second = await client.ConnectAsync(client.NewHelper("second"));
            if (habits.Greeting == 0 && request.Length == 0)
                return true;
            if (habits.Greeting == 0)
                second.Sender.Write(request);
            return await client.Probe.UntilAsync(() => second.Flow.LargestPayload > 0, WatchTime);
        });
        // If not even one connection works, taking turns would only make the scenarios slow to say so.
        return servesTwo || !servesOne;
    }

    private static async Task SkipGreetingAsync(Endpoint endpoint, Habits habits)
    {
        if (habits.Greeting > 0)
            await ListenAsync(endpoint, habits.Greeting, WatchTime);
        endpoint.Flow.Renumber();
        if (!habits.Floods)
            endpoint.Receiver.Goal = null;
        if (!habits.Floods && endpoint.Receiver.IsPaused)
            endpoint.Receiver.Resume(ReceivingStyle.Plain);
    }

    /// <summary>Takes what comes, until the program has ended, has sent so much, or has spoken and fallen silent.</summary>
    private static async Task ListenAsync(Endpoint endpoint, int limit, TimeSpan patience, bool untilEnd = false)
    {
        endpoint.Receiver.Goal = endpoint.Flow.StackOrigin + 1 + (uint)limit;
        endpoint.Receiver.Resume(ReceivingStyle.Plain);
        var giveUp = endpoint.Probe.Now + 4 * WatchTime;
        while (!endpoint.HasEnded && endpoint.ReceivedCount < limit && endpoint.Probe.Now < giveUp)
        {
            var count = endpoint.ReceivedCount;
            var wait = count == 0 || untilEnd ? patience : Silence;
            if (!await endpoint.Probe.UntilAsync(() => endpoint.HasEnded || endpoint.ReceivedCount != count, wait))
                return;
        }
    }

    /// <summary>Does some work on a new connection, or returns <paramref name="otherwise"/> if the stack does not play along.</summary>
    private Task<T> VisitAsync<T>(ushort port, T otherwise, Func<Client, Endpoint, Task<T>> work) =>
        visits.HousekeepAsync(
            async client =>
            {
                client.Probe.Port = port;
                try
                {
                    var endpoint = await client.ConnectPatientlyAsync(3 * WatchTime);
                    endpoint.Receiver.Goal = endpoint.Flow.StackOrigin + 1 + Flood;
                    endpoint.Receiver.Resume(ReceivingStyle.Plain);
                    return await work(client, endpoint);
                }
                catch (Exception error) when (error is ViolationException or SkipException)
                {
                    _isStackSuspect = true;
                    return otherwise;
                }
            },
            cancellation
        );

    /// <summary>What a program sent in answer to a request.</summary>
    private sealed record Answer(byte[] Bytes, bool WasTaken, bool EndsWithFin)
    {
        public static Answer None { get; } = new([], false, false);
    }
}
