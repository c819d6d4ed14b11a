using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.World;
using Reqnroll;

namespace Conformance.Harness.Ftp.Steps;

/// <summary>Moving data. Files go as TYPE I and listings as TYPE A, unless the scenario has chosen.</summary>
[Binding]
[Protocol(FtpWorld.Protocol)]
internal sealed class TransferSteps(FtpWorld world)
{
    // The other host is on loopback, where a connection that is coming at all comes at once.
    private static readonly TimeSpan BounceWait = TimeSpan.FromSeconds(1);

    private ProbeTransfer Transfer => world.Transfer ?? throw new FeatureException("no earlier step has started a transfer");

    /// <summary>Sets the type and arranges the data connection for a transfer command, unless the scenario has.</summary>
    public static async Task ArrangeAsync(FtpWorld world, FtpProbe probe, string verb)
    {
        var earlier = world.Context.History.Requests.Where(request => request.Session == probe && request.Purpose == Purpose.Subject);
        var followsOwnCommand = earlier.Any(request => request.Verb != "TYPE" && !Verbs.SetsUpData(request.Verb));
        try
        {
            if (!world.Client.ChoseType && probe.Prepared is null)
                await probe.UseTypeAsync(Verbs.IsListing(verb) ? "A" : "I");
            await probe.EnsureDataAsync(world.Client.DataCommand);
        }
        catch (ViolationException violation)
            when (followsOwnCommand
                && violation is { InSetUp: true, IsTransient: false }
                && violation.Symptom is FtpSymptom { Trouble: Trouble.HangUp or Trouble.Refusal } seen
                && world.Context.Knowledge.AcceptedVerbs.Contains(seen.Verb)
            )
        {
            // These commands work elsewhere, so what the scenario sent before them has spoilt the session.
            throw new ViolationException(violation.Message) { Symptom = seen };
        }
    }

    [StepDefinition("^I use (PASV|EPSV|PORT|EPRT) for data connections$")]
    public void UseMode(string command) => world.Client.DataCommand = command;

    [StepDefinition("^I connect for data only after the transfer command$")]
    public void ConnectLate() => world.Client.ConnectsLate = true;

    [StepDefinition("^I send no TYPE command$")]
    public void KeepType() => world.Client.ChoseType = true;

    [StepDefinition(@"^I move data in pieces of ([1-9]\d{0,5}) bytes?, (\d{1,5}) ms apart$")]
    public void SetPace(int piece, int rest) => world.Client.Pace = new Pace(piece, TimeSpan.FromMilliseconds(rest));

    [Given($"^I download {StepPatterns.Quoted}$")]
    [When($"^I download {StepPatterns.Quoted}$")]
    public Task Download(string name) => Fetch($"RETR {name}");

    [When($@"^I download {StepPatterns.Quoted} (\d{{1,3}}) times$")]
    public async Task DownloadRepeatedly(string name, int times)
    {
        for (var i = 0; i < times && (i == 0 || world.LastReply.IsSuccess); i++)
            await Download(name);
    }

    /// <summary>For a session that may not transfer: a refusal of the data connection counts as a refusal of the command.</summary>
    [When($"^I try to fetch {StepPatterns.Quoted}$")]
    public async Task TryFetch(string command)
    {
        var probe = await world.UseAsync();
        try
        {
            world.Heard(await probe.PrepareDataAsync(world.Context.DataCommand));
            world.Client.ChoseType = true;
            if (world.LastReply.IsSuccess)
                await Fetch(command);
        }
        catch (HangUpException)
        {
            // Left for the next step to judge.
        }
    }

    [When("^I send PORT for a port where nothing listens$")]
    public async Task NameClosedPort()
    {
        var probe = await world.UseAsync();
        string line;
        using (var channel = new DataChannel(world.Context, world.Context.Knowledge.Address))
            line = channel.Listen("PORT", world.Context.Site.Network, probe.OwnAddress);
        probe.IsPlain = false;
        world.Heard(await probe.SendAsync(line));
    }

    [Given($"^I fetch {StepPatterns.Quoted}$")]
    [When($"^I fetch {StepPatterns.Quoted}$")]
    public async Task Fetch(string command)
    {
        await Start(command);
        await Finish();
    }

    [Given($"^I upload {StepPatterns.Data} as {StepPatterns.Quoted}$")]
    [When($"^I upload {StepPatterns.Data} as {StepPatterns.Quoted}$")]
    public Task Upload(string data, string name) => UploadWith(data, $"STOR {name}");

    [Given($"^I upload {StepPatterns.Data} with {StepPatterns.Quoted}$")]
    [When($"^I upload {StepPatterns.Data} with {StepPatterns.Quoted}$")]
    public Task UploadWith(string data, string command) => UploadAsync(world.ForUpload(data), command);

    public async Task UploadAsync(Content content, string command)
    {
        await Start(command);
        await Transfer.WriteAsync(content, world.Client.Pace);
        await Finish();
    }

    /// <summary>Sends a transfer command and waits for its first reply and its data connection.</summary>
    [Given($"^I start {StepPatterns.Quoted}$")]
    [When($"^I start {StepPatterns.Quoted}$")]
    public async Task Start(string command)
    {
        var probe = await world.UseAsync();
        var line = world.Expand(command);
        await ArrangeAsync(world, probe, SentCommand.Parse(line).Verb);
        world.Transfer = await probe.StartTransferAsync(line, world.DownloadLimit);
        if (Transfer.Reply.IsRefusal)
            world.Heard(Transfer.Reply);
    }

    [StepDefinition(@"^I read (\d{1,9}) bytes? of the data$")]
    public Task Read(int count) => Transfer.ReadAsync(world.Client.Pace, Transfer.Data.Length + count);

    [StepDefinition($"^I write {StepPatterns.Data} to the data connection$")]
    public Task WriteData(string data) => Transfer.WriteAsync(world.ForUpload(data), world.Client.Pace);

    [StepDefinition("^I (close|reset) the data connection$")]
    public void CloseData(string how) => Transfer.CloseData(how == "reset");

    /// <summary>Ends an upload or reads a download to its end, and makes the transfer's final reply "the reply".</summary>
    [StepDefinition("^I finish the transfer$")]
    public async Task Finish()
    {
        var probe = await world.UseAsync();
        world.Heard(await Transfer.FinishAsync(world.Client.Pace));
        probe.IsPlain &= world.LastReply.IsSuccess;
    }

    [Then("^the transfer has not ended$")]
    public void HasNotEnded()
    {
        Transfer.Poll();
        if (Transfer.Final is { } early)
            throw early.IsSuccess ? WrongData($"{early} before the data had ended", Damage.Cut) : world.Refused(early);
    }

    [Then($"^the transfer ends with {StepPatterns.Codes}$")]
    public async Task EndsWith(string codes)
    {
        await Finish();
        ReplySteps.Judge(world, world.LastReply, codes);
    }

    /// <summary>A refusal ends the scenario with a pass, and so does the reply that belongs to ABOR.</summary>
    [Then("^the transfer is not reported as complete, or else$")]
    public void IsNotCompleteOrElse()
    {
        if (Transfer.Final is not { Code: 226 or 250 })
            world.Attempt.EndEarly();
    }

    [Then($@"^I receive (?!\S+ bytes in all){StepPatterns.Data}$")]
    public void Receive(string data)
    {
        var expected = world.Describe(data);
        if (Succeeded().DifferenceFrom(expected) is { } difference)
            throw WrongData($"{Transfer.Reply.Command} brought {difference}", Transfer.Data.DamageTo(expected));
    }

    [Then(@"^I receive (\S+) bytes in all$")]
    public void ReceiveCount(string count)
    {
        if ($"{Succeeded().Length}" != world.Expand(count))
            throw WrongLength($"{Transfer.Reply.Command} brought {Transfer.Data.Length} bytes; expected {world.Expand(count)}");
    }

    [Then("^I receive no data$")]
    public void ReceiveNothing()
    {
        if (Transfer.Data.Length > 0)
            throw WrongData($"the data connection brought {Transfer.Data}; expected nothing", Damage.Altered);
    }

    [Then($"^I receive only the start of {StepPatterns.Data}$")]
    public void ReceiveStart(string data)
    {
        var whole = world.Describe(data);
        if (Transfer.Data.Length >= whole.Length)
            throw WrongLength($"{Transfer.Reply.Command} went on to the end, and all {whole.Length} bytes came; expected it to stop");
        if (Transfer.Data.CommonPrefix(whole) < Transfer.Data.Length)
            throw WrongData($"{Transfer.Reply.Command} brought bytes that are not the start of the file", Damage.Altered);
    }

    [Then($"^the data (matches|does not match) {StepPatterns.Pattern}$")]
    public void DataMatches(string sense, string pattern) => SearchData(Sought.Matching(sense, pattern));

    [Then($"^the data shows {StepPatterns.Shown}$")]
    public void DataShows(string no, string words, string pattern) => SearchData(Sought.Showing(no, words, pattern));

    [Then("^the data ends with TLS's close_notify$")]
    public void EndsWithCloseNotify()
    {
        Succeeded();
        if (Transfer.SawCloseNotify != true)
        {
            throw new ViolationException(
                $"the data of {Transfer.Reply.Command} ended without close_notify, so a client cannot tell it from a truncated file"
            )
            {
                Symptom = new FtpSymptom(Trouble.NoCloseNotify, Transfer.Reply.Command.Verb),
            };
        }
    }

    [When("^I send (PORT|EPRT) with the address of another host$")]
    public async Task Bounce(string verb)
    {
        var probe = await world.UseAsync();
        world.Heard(await probe.PrepareDataAsync(verb, Stranger()));
    }

    /// <summary>
    /// A server may also accept the address and then ignore it, or refuse at the transfer. Only a connection shows the hole.
    /// </summary>
    [Then($"^the other host gets no data connection for {StepPatterns.Quoted}$")]
    public async Task DoesNotBounce(string command)
    {
        var probe = await world.UseAsync();
        var accepted = world.LastReply;
        var calling = (probe.Prepared ?? throw new FeatureException("no earlier step has named another host")).EstablishedAsync();
        await probe.WriteLineAsync(world.Expand(command));
        var wasCalled = await world.Context.EndsWithinAsync(calling, BounceWait) && await calling is not null;
        probe.Dispose();
        if (wasCalled)
        {
            var message = $"{accepted}, and the server then connected to that other host; expected a refusal";
            throw new ViolationException(message) { Symptom = accepted.Symptom(Trouble.Acceptance) };
        }
    }

    /// <summary>Plays a thief who has guessed the passive port, and so gets what the client asks for.</summary>
    [When($"^another host takes the data connection of {StepPatterns.Quoted}$")]
    public async Task Steal(string command)
    {
        world.Client.ConnectsLate = true;
        var probe = await world.UseAsync();
        var (network, address) = Stranger();
        await ArrangeAsync(world, probe, "RETR");
        probe.IsPlain = false;
        var channel = probe.Prepared is { IsActive: false } passive ? passive : throw new SkipException("needs passive mode");
        world.Context.Conversation.Note($"{address} connects to the passive port");
        world.Transfer = await probe.StealAsync(channel, network, address, world.Expand(command));
    }

    private ViolationException WrongData(string message, Damage damage) =>
        new(message) { Symptom = new FtpSymptom(Trouble.WrongData, Transfer.Reply?.Command.Verb ?? "") { Damage = damage } };

    private ViolationException WrongLength(string message) =>
        new(message) { Symptom = new FtpSymptom(Trouble.WrongLength, Transfer.Reply.Command.Verb) };

    private void SearchData(Sought sought)
    {
        var text = WireText.Decode(Succeeded().Bytes);
        var command = Transfer.Reply.Command;
        var isListing = Verbs.IsListing(command.Verb);
        // Without a directory of its own, a scenario's listing also has other people's files.
        if (isListing && world.Workspace.Prefix.Length > 0)
            text = string.Concat(text.Split('\n').Where(world.Workspace.Owns).Select(line => $"{line}\n"));
        var symptom = new FtpSymptom(isListing ? Trouble.WrongListing : Trouble.WrongData, command.Verb);
        sought.Require(world, text, $"{command} brought {Transfer.Data}", symptom);
        if (isListing && !sought.IsWanted)
            ListingSteps.RequireWorking(world, command.Verb);
    }

    private (Stack.Sockets.INetwork, System.Net.IPAddress) Stranger() =>
        world.Context.Site.StrangerFor(world.Context.Knowledge.Address)
        ?? throw new SkipException("needs a second address of our own, which only IPv4 loopback on Linux offers");

    private ReceivedData Succeeded() => !Transfer.Reply.IsRefusal ? Transfer.Data : throw world.Refused(Transfer.Reply);
}
