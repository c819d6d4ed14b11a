using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Tcp.Probe;
using Conformance.Harness.Tcp.Services;
using Reqnroll;

namespace Conformance.Harness.Tcp.Steps;

/// <summary>Talking to a TCP segment by segment.</summary>
[Binding]
[Protocol(TcpSite.Protocol)]
internal sealed class PacketSteps(StackUnderTest stack, Client client, Attempt attempt)
{
    // In process, our stack needs only an instant to make a connection ready for accept.
    private static readonly TimeSpan AcceptWait = TimeSpan.FromMicroseconds(1);

    // Another stack's program gets time to send its greeting, so that the greeting comes before the rows that follow.
    private static readonly TimeSpan GreetingWait = TimeSpan.FromMilliseconds(50);

    private TcpProbe Probe => client.Probe;

    public static List<Row> RowsOf(Table table)
    {
        if (table.RowCount == 0)
            throw new FeatureException("the table has no rows");
        return [.. table.Rows.Select(row => new Row(row))];
    }

    /// <summary>What the steps that follow need of a program that is only to keep a connection open.</summary>
    public static Need NeedOf(Attempt attempt)
    {
        static bool SendsData(IReadOnlyList<string[]> table) =>
            table.Skip(1)
                .Select(cells => new Row(table[0].Zip(cells, KeyValuePair.Create)))
                .Any(row => row["dir"] == "in" && row["len"] != "");
        var scripts = attempt.RemainingSteps.Where(step => step.Text == "the exchange includes:" && step.Table is not null);
        return new Need(scripts.Any(step => SendsData(step.Table!)) ? Ability.Holds : Ability.Waits);
    }

    [Given(@"^(my|the stack's) initial sequence number is (\d{1,10})$")]
    public void StartAt(string whose, long number)
    {
        if (whose != "my")
        {
            stack.Own.Settings = stack.Own.Settings with { InitialSequence = (uint)number };
            return;
        }

        Probe.InitialSequence = (uint)number;
        Probe.NoteOddity("wrap");
    }

    [Given("^a listening port$")]
    public async Task ListenAsync()
    {
        await stack.ReachAsync();
        if (stack.IsOwn)
            stack.Calls.Make("listen", Probe[1]);
        else
            await client.UseAsync(Prefer(IsSteady) ?? client.Services.All[0]);
    }

    [Given("^a listening port whose program (greets|closes after me|greets and closes after me)$")]
    public Task ServeAsync(string habit)
    {
        if (stack.IsOwn)
            return stack.Own.StartGreeterAsync();
        var greets = habit != "closes after me";
        var closes = habit != "greets";
        bool Suits(Habits habits) => (!greets || habits.Greets) && (!closes || habits is { ClosesAfterUs: true, Floods: false });
        var remedy = greets ? $"--service ftp=PORT{(closes ? "" : " or --service chargen=PORT")}" : "--service discard=PORT";
        return client.UseAsync(
            Prefer(service => Suits(service.Habits))
                ?? throw new SkipException($"needs a program that {habit.Replace(" me", " us", StringComparison.Ordinal)}; name {remedy}")
        );
    }

    [Given("^a closed port$")]
    public async Task CloseAsync()
    {
        // A port that we guessed might be in use, or be guarded by a firewall.
        Probe.Port = client.Services.ClosedPort
            ?? throw new SkipException("needs a port on which nothing listens; name --service closed=PORT");
        Probe.NoteOddity("closed port");
        await stack.ReachAsync();
    }

    [Given("^an open connection$")]
    public Task OpenAsync() => OpenAsync(Row.UsualOptions);

    [Given("^an open connection whose SYN had \"(.*)\"$")]
    public async Task OpenAsync(string options)
    {
        var need = NeedOf(attempt);
        if (stack.IsOwn)
        {
            await ListenAsync();
        }
        else if (Prefer(service => service.Offers(need) && (need.Ability == Ability.Waits || !service.Habits.HangsUpOnData)) is { } service)
        {
            await client.UseAsync(service);
        }
        else
        {
            // The program has to be spoken to in its own language first, if it can be made to hold a connection at all.
            client.Options = options;
            await client.OpenAsync(need);
            return;
        }

        await PlayAsync([Row.Of("in", "S", "0", with: options), Row.Of("out", "SA", "0", "1"), Row.Of("in", "A", "1", "1")]);
        await Probe.DelayAsync(stack.IsOwn ? AcceptWait : GreetingWait);
        if (stack.IsOwn)
            stack.Calls.Make("accept", Probe[1]);
    }

    [StepDefinition("^the exchange includes:$")]
    public async Task PlayAsync(Table table)
    {
        var rows = RowsOf(table);
        await stack.ReachAsync();
        await PlayAsync(rows);
    }

    private static bool IsSteady(Service service) => service.Habits is { HangsUpAtOnce: false, HangsUpOnData: false };

    private Task PlayAsync(List<Row> rows) => new TolerantScript(Probe).PlayAsync(rows);

    /// <summary>The URL's own port if it suits, or else a named one. A flood would drown the script, so chargen comes last.</summary>
    private Service? Prefer(Func<Service, bool> suits) =>
        client.Services.All.OrderBy(service => service.Habits.Floods).FirstOrDefault(suits);
}
