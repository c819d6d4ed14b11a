using System.Net;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.World;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;
using Reqnroll;

namespace Conformance.Harness.Ftp.Steps;

/// <summary>Setting up a data connection, and watching what becomes of it and its port after the session has moved on.</summary>
[Binding]
[Protocol(FtpWorld.Protocol)]
internal sealed class DataPortSteps(FtpWorld world) : IDisposable
{
    // A server may close a port just after it has sent the reply.
    private static readonly TimeSpan TimeToClose = TimeSpan.FromMilliseconds(30);

    // A firewall may drop a call to a closed port, and a port forwarder takes the call before it finds nobody behind it.
    private static readonly TimeSpan TimeToTurnAway = TimeSpan.FromMilliseconds(500);

    private DataChannel? _noted;
    private Connection? _own;

    private DataChannel Noted => _noted ?? throw new FeatureException("no earlier step has noted a data connection");

    private int NotedPort => Noted.PassivePort ?? throw new SkipException("needs passive mode");

    private ProbeTransfer Transfer => world.Transfer ?? throw new FeatureException("no earlier step has started a transfer");

    /// <summary>Arranges the data connection for the next transfer, unless the scenario has, and remembers it.</summary>
    [StepDefinition("^I note the next data connection$")]
    public async Task Note()
    {
        var probe = await world.UseAsync();
        await TransferSteps.ArrangeAsync(world, probe, "RETR");
        _noted = probe.Prepared;
    }

    /// <summary>Unlike the session's own data connection, this one stays open on our side whatever the session does.</summary>
    [Given("^I connect to the noted port$")]
    public async Task Connect()
    {
        _own = await CallAsync(world.Context.Site.Timeout)
            ?? throw new ViolationException($"cannot connect to the passive port {NotedPort}, which the server offered");
    }

    /// <summary>For a scenario about how a transfer ends. Whether it had to begin is another scenario's subject.</summary>
    [Then("^the server begins the transfer$")]
    public void Begins()
    {
        if (Transfer.Final is { IsRefusal: true } reply && (Transfer.Preliminary is null || reply.Code == 425))
            throw new SkipException($"the server declines: {reply}", SkipReason.Unsupported);
    }

    /// <summary>Sends TYPE and the command that sets up a data connection, both of which must succeed.</summary>
    [Then("^the server sets up another transfer$")]
    public async Task SetsUpAnother()
    {
        var probe = await world.UseAsync();
        (await probe.SendAsync("TYPE I")).RequireSuccess();
        await probe.EnsureDataAsync(world.Client.DataCommand ?? world.Context.DataCommand);
    }

    [When("^I end the data of the upload$")]
    public Task EndData() => Transfer.EndOfDataAsync();

    [Then("^the noted port no longer listens$")]
    public async Task NoLongerListens()
    {
        RequireAnotherPort(world.Client.Probe?.Prepared);
        await world.Context.DelayAsync(TimeToClose);
        using (var caller = await CallAsync(TimeToTurnAway))
        {
            if (caller is null || await EndsWithinAsync(caller, TimeToTurnAway))
                return;
        }

        await RequireChangingPortsAsync();
        throw new ViolationException($"the passive port {NotedPort} still takes connections; expected it to be closed")
        {
            Symptom = new FtpSymptom(Trouble.LeftOpen),
        };
    }

    [Then("^the server closes the noted connection$")]
    public async Task Closes()
    {
        if (_own is not null)
            RequireAnotherPort(world.Client.Probe?.Prepared);
        var connection = _own ?? await Noted.EstablishedAsync() ?? throw new SkipException("the data connection was never made");
        if (await EndsWithinAsync(connection, world.Context.Site.Timeout))
            return;
        if (_own is not null)
            await RequireChangingPortsAsync();
        throw new ViolationException("the data connection was still open after the timeout; expected the server to close it")
        {
            Symptom = new FtpSymptom(Trouble.LeftOpen),
        };
    }

    public void Dispose() => _own?.Dispose();

    private void RequireAnotherPort(DataChannel? latest)
    {
        if (latest != Noted && latest?.PassivePort == NotedPort)
            throw new SkipException("the server offers the same passive port again");
    }

    /// <summary>A server may listen on one port for good and offer it to every session, which leaks nothing.</summary>
    private async Task RequireChangingPortsAsync()
    {
        await world.LeaveAsync();
        world.Client.ConnectsLate = true;
        var probe = await world.UseAsync();
        await probe.EnsureDataAsync(null);
        RequireAnotherPort(probe.Prepared);
    }

    /// <summary>Null if nothing takes the call.</summary>
    private async Task<Connection?> CallAsync(TimeSpan patience)
    {
        var context = world.Context;
        var port = new IPEndPoint(context.Knowledge.Address, NotedPort);
        context.Conversation.Note("the client connects to the noted port");
        using var deadline = new Deadline(context.Site.Clock, patience, context.Cancellation);
        try
        {
            return await context.Site.Network.ConnectAsync(port, null, deadline.Token);
        }
        catch (Exception error) when (error is NetworkException || deadline.Expired)
        {
            return null;
        }
    }

    /// <summary>Whether the server closes or resets the connection in time. What it sends first, such as a TLS alert, is dropped.</summary>
    private async Task<bool> EndsWithinAsync(Connection connection, TimeSpan patience)
    {
        using var deadline = new Deadline(world.Context.Site.Clock, patience, world.Context.Cancellation);
        var buffer = new byte[1024];
        try
        {
            while (await connection.ReadAsync(buffer, deadline.Token) > 0)
                deadline.Token.ThrowIfCancellationRequested();
            return true;
        }
        catch (Exception error) when (error is IOException || deadline.Expired)
        {
            return !deadline.Expired;
        }
    }
}
