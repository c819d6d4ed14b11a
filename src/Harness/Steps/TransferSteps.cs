using Conformance.Apps.Text;
using Conformance.Harness.Probes;
using Conformance.Harness.Running;
using Reqnroll;

namespace Conformance.Harness.Steps;

/// <summary>Moving data. Files go as TYPE I and listings as TYPE A, unless the scenario has chosen.</summary>
[Binding]
internal sealed class TransferSteps(FtpLab lab)
{
    private ProbeTransfer Transfer => lab.Transfer ?? throw new FeatureException("no earlier step has started a transfer");

    /// <summary>Sets the type and arranges the data connection for a transfer command, unless the scenario has.</summary>
    public static async Task ArrangeAsync(FtpLab lab, FtpProbe probe, string verb)
    {
        if (!lab.Client.ChoseType && probe.Prepared is null)
            await probe.UseTypeAsync(verb is "LIST" or "NLST" or "MLSD" ? "A" : "I");
        await probe.EnsureDataAsync(lab.Client.DataCommand);
    }

    [StepDefinition("^I use (PASV|EPSV|PORT|EPRT) for data connections$")]
    public void UseMode(string command) => lab.Client.DataCommand = command;

    [StepDefinition("^I connect for data only after the transfer command$")]
    public void ConnectLate() => lab.Client.ConnectsLate = true;

    [StepDefinition("^I send no TYPE command$")]
    public void KeepType() => lab.Client.ChoseType = true;

    [StepDefinition(@"^I move data in pieces of ([1-9]\d{0,5}) bytes?, (\d{1,5}) ms apart$")]
    public void SetPace(int piece, int rest) => lab.Client.Pace = new Pace(piece, TimeSpan.FromMilliseconds(rest));

    [Given($"^I download {Words.Quoted}$")]
    [When($"^I download {Words.Quoted}$")]
    public Task Download(string name) => Fetch($"RETR {name}");

    [When($@"^I download {Words.Quoted} (\d{{1,3}}) times$")]
    public async Task DownloadRepeatedly(string name, int times)
    {
        for (var i = 0; i < times && (i == 0 || lab.LastReply.IsSuccess); i++)
            await Download(name);
    }

    /// <summary>For a session that may not transfer: a refusal of the data connection counts as a refusal of the command.</summary>
    [When($"^I try to fetch {Words.Quoted}$")]
    public async Task TryFetch(string command)
    {
        var probe = await lab.UseAsync();
        try
        {
            lab.Heard(await probe.PrepareDataAsync(lab.Context.Knowledge.DataCommand));
            lab.Client.ChoseType = true;
            if (lab.LastReply.IsSuccess)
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
        var probe = await lab.UseAsync();
        string line;
        using (var channel = new DataChannel(lab.Context, lab.Context.Knowledge.Address))
            line = channel.Listen("PORT", lab.Context.Site.Network, probe.OwnAddress);
        probe.IsPlain = false;
        lab.Heard(await probe.SendAsync(line));
    }

    [Given($"^I fetch {Words.Quoted}$")]
    [When($"^I fetch {Words.Quoted}$")]
    public async Task Fetch(string command)
    {
        await Start(command);
        await Finish();
    }

    [Given($"^I upload {Words.Data} as {Words.Quoted}$")]
    [When($"^I upload {Words.Data} as {Words.Quoted}$")]
    public Task Upload(string data, string name) => UploadWith(data, $"STOR {name}");

    [Given($"^I upload {Words.Data} with {Words.Quoted}$")]
    [When($"^I upload {Words.Data} with {Words.Quoted}$")]
    public async Task UploadWith(string data, string command)
    {
        var content = lab.ForUpload(data);
        await Start(command);
        await Transfer.WriteAsync(content, lab.Client.Pace);
        await Finish();
    }

    /// <summary>Sends a transfer command and waits for its first reply and its data connection.</summary>
    [Given($"^I start {Words.Quoted}$")]
    [When($"^I start {Words.Quoted}$")]
    public async Task Start(string command)
    {
        var probe = await lab.UseAsync();
        var line = lab.Expand(command);
        await ArrangeAsync(lab, probe, SentCommand.Parse(line).Verb);
        lab.Transfer = await probe.StartTransferAsync(line, lab.DownloadLimit);
        if (Transfer.Reply.IsRefusal)
            lab.Heard(Transfer.Reply);
    }

    [StepDefinition(@"^I read (\d{1,9}) bytes? of the data$")]
    public Task Read(int count) => Transfer.ReadAsync(lab.Client.Pace, Transfer.Data.Length + count);

    [StepDefinition($"^I write {Words.Data} to the data connection$")]
    public Task WriteData(string data) => Transfer.WriteAsync(lab.ForUpload(data), lab.Client.Pace);

    [StepDefinition("^I (close|reset) the data connection$")]
    public void CloseData(string how) => Transfer.CloseData(how == "reset");

    /// <summary>Ends an upload or reads a download to its end, and makes the transfer's final reply "the reply".</summary>
    [StepDefinition("^I finish the transfer$")]
    public async Task Finish()
    {
        var probe = await lab.UseAsync();
        lab.Heard(await Transfer.FinishAsync(lab.Client.Pace));
        probe.IsPlain &= lab.LastReply.IsSuccess;
    }

    [Then("^the transfer has not ended$")]
    public void HasNotEnded()
    {
        Transfer.Poll();
        if (Transfer.Final is { } early)
            throw early.IsSuccess ? new ViolationException($"{early} before the data had ended") : lab.Refused(early);
    }

    [Then($"^the transfer ends with {Words.Codes}$")]
    public async Task EndsWith(string codes)
    {
        await Finish();
        ReplySteps.Judge(lab, lab.LastReply, codes);
    }

    [Then($@"^I receive (?!\S+ bytes in all){Words.Data}$")]
    public void Receive(string data)
    {
        if (Succeeded().DifferenceFrom(lab.Describe(data)) is { } difference)
            throw new ViolationException($"{Transfer.Reply.Command} brought {difference}");
    }

    [Then(@"^I receive (\S+) bytes in all$")]
    public void ReceiveCount(string count)
    {
        if ($"{Succeeded().Length}" != lab.Expand(count))
            throw new ViolationException($"{Transfer.Reply.Command} brought {Transfer.Data.Length} bytes and not {lab.Expand(count)}");
    }

    [Then("^I receive no data$")]
    public void ReceiveNothing()
    {
        if (Transfer.Data.Length > 0)
            throw new ViolationException($"the data connection brought {Transfer.Data}, and nothing was expected");
    }

    [Then($"^I receive only the start of {Words.Data}$")]
    public void ReceiveStart(string data)
    {
        var whole = lab.Describe(data);
        if (Transfer.Data.Length >= whole.Length)
            throw new ViolationException($"{Transfer.Reply.Command} went on to the end: all {whole.Length} bytes came");
        if (Transfer.Data.CommonPrefix(whole) < Transfer.Data.Length)
            throw new ViolationException($"{Transfer.Reply.Command} brought bytes that are not the start of the file");
    }

    [Then($"^the data (matches|does not match) {Words.Pattern}$")]
    public void DataMatches(string sense, string pattern) =>
        ReplySteps.Match(
            lab,
            WireText.Decode(Succeeded().Bytes),
            $"the data of {Transfer.Reply.Command}, {Transfer.Data},",
            sense,
            pattern
        );

    [Then("^the data ends with TLS's close_notify$")]
    public void EndsWithCloseNotify()
    {
        Succeeded();
        if (Transfer.SawCloseNotify != true)
        {
            throw new ViolationException(
                $"the data of {Transfer.Reply.Command} ended without close_notify, so a client cannot tell it from a truncated file"
            );
        }
    }

    [When("^I send (PORT|EPRT) with the address of another host$")]
    public async Task Bounce(string verb)
    {
        var probe = await lab.UseAsync();
        lab.Heard(await probe.PrepareDataAsync(verb, Stranger()));
    }

    /// <summary>Plays a thief who has guessed the passive port, and so gets what the client asks for.</summary>
    [When($"^another host takes the data connection of {Words.Quoted}$")]
    public async Task Steal(string command)
    {
        lab.Client.ConnectsLate = true;
        var probe = await lab.UseAsync();
        var (network, address) = Stranger();
        await ArrangeAsync(lab, probe, "RETR");
        probe.IsPlain = false;
        var channel = probe.Prepared is { IsActive: false } passive ? passive : throw new SkipException("needs passive mode");
        lab.Context.Conversation.Note($"{address} connects to the passive port");
        lab.Transfer = await probe.StealAsync(channel, network, address, lab.Expand(command));
    }

    private (Stack.Sockets.INetwork, System.Net.IPAddress) Stranger() =>
        lab.Context.Site.StrangerFor(lab.Context.Knowledge.Address)
        ?? throw new SkipException("needs a second address of our own, which only IPv4 loopback on Linux offers");

    private ReceivedData Succeeded() => !Transfer.Reply.IsRefusal ? Transfer.Data : throw lab.Refused(Transfer.Reply);
}
