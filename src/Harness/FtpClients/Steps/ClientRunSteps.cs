using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.FtpClients.Diagnosing;
using Conformance.Harness.FtpClients.Launching;
using Conformance.Harness.FtpClients.Serving;
using Reqnroll;

namespace Conformance.Harness.FtpClients.Steps;

/// <summary>The file that a scenario is about, and running the client on it.</summary>
[Binding]
[Protocol(ClientWorld.Protocol)]
internal sealed class ClientRunSteps(ClientWorld world, Attempt attempt)
{
    // The files are kept in memory.
    private const int MaxLength = 32 << 20;
    private const int LargeFile = 200_000;

    // Enough of what a client says to see why it gave up.
    private const int ShownComplaints = 4;

    [Given($"^the file holds {StepPatterns.Data}$")]
    public void Hold(string data)
    {
        var content = world.Content = Bytes(data);
        (string Name, bool Applies)[] traits =
        [
            ("empty file", content.Length == 0),
            ("binary", content.AsSpan().ContainsAnyExceptInRange((byte)' ', (byte)'~')),
            ("large file", content.Length >= LargeFile),
        ];
        world.Note(traits.Where(trait => trait.Applies).Select(trait => trait.Name));
    }

    [Given($"^the file is named {StepPatterns.Quoted}$")]
    public void Name(string name)
    {
        world.Name = WireText.Unescape(name).Replace("{200 letters}", new string('n', 200), StringComparison.Ordinal);
        world.Note(Oddities.OfName(world.Name));
    }

    [Given("^there is no such file$")]
    public void Remove() => world.Content = null;

    [Given($"^the server also has a file {StepPatterns.Quoted}$")]
    public void AddFile(string name) => world.Plan.Files[$"/{WireText.Unescape(name)}"] = [.. "This is another file."u8];

    [Given($"^an older file in its place holds {StepPatterns.Data}$")]
    public void HoldOld(string data)
    {
        world.OldContent = Bytes(data);
        world.Note("older file");
    }

    [Given(@"^the first (\d{1,7}) bytes have been downloaded before$")]
    public void HoldStart(int count) => world.OldContent = [.. (world.Content ?? []).Take(count)];

    /// <summary>A client that takes the name from the server may choose another if that one is in use.</summary>
    [When("^the client downloads the file to the name that it is given$")]
    public Task DownloadToFileAsync() =>
        world.Abilities.Landing == Landing.GivenFile
            ? DownloadAsync("downloads")
            : throw new SkipException("needs a --get that has {file}");

    [When("^the client (downloads|resumes) the file$")]
    public async Task DownloadAsync(string how)
    {
        var errand = how == "downloads" ? Errand.Get : Errand.ResumeGet;
        var landing = errand == Errand.Get ? world.Abilities.Landing : await world.Abilities.ResumeLandingAsync();
        if (landing == Landing.Output && world.OldContent is not null)
            throw new SkipException("the client writes to its standard output, and has no local file");
        if (world.Content is { } content)
            world.Plan.Files[$"/{world.Name}"] = content;
        world.Note(errand == Errand.Get ? [] : ["resuming"]);
        await RunAsync(new Assignment(errand, world.Name) { Landing = landing, LocalFile = world.OldContent });
    }

    [When("^the client uploads the file$")]
    public Task UploadAsync()
    {
        if (world.OldContent is { } old)
            world.Plan.Files[$"/{world.Name}"] = old;
        // A directory exists by having a file in it.
        if (world.Name.LastIndexOf('/') is > 0 and var slash)
            AddFile($"{world.Name[..slash]}/neighbour");
        world.Note("upload");
        return RunAsync(new Assignment(Errand.Put, world.Name) { LocalFile = world.Content });
    }

    [When($"^the client (lists|downloads) the directory {StepPatterns.Quoted}$")]
    public async Task VisitDirectoryAsync(string how, string name)
    {
        world.Note(how == "lists" ? "listing" : "many files");
        await RunAsync(new Assignment(how == "lists" ? Errand.List : Errand.GetAll, WireText.Unescape(name)));
        var visit = world.Performance.Visit;
        if (how == "downloads" && !visit.Reached("LIST") && !visit.Reached("NLST") && !visit.Reached("MLSD"))
            throw new SkipException("the client does not download listed names; if it can, give --get-all", SkipReason.Unsupported);
    }

    private static byte[] Bytes(string data)
    {
        if (data.Split(' ') is [var count, "letters"] && int.TryParse(count, out var length) && length <= MaxLength)
            return ClientWorld.Letters(length);
        var content = Content.Parse(data, WireText.Unescape);
        if (content.Length > MaxLength)
            throw new FeatureException($"a file for a client has at most {MaxLength} bytes");
        var bytes = new byte[content.Length];
        content.Fill(0, bytes);
        return bytes;
    }

    private async Task RunAsync(Assignment assignment)
    {
        assignment = assignment with { Route = world.Route };
        var performance = world.Performance = await world.Stage.PerformAsync(world.Plan, assignment, world.Patience, attempt.Cancellation);
        var conversation = attempt.Conversation;
        conversation.Add("$", performance.Ending.Command);
        foreach (var (mark, text) in performance.Visit.Lines)
            conversation.Add(mark, text);
        foreach (var complaint in performance.Ending.Complaints.TakeLast(ShownComplaints))
            conversation.Add("!", complaint);
        conversation.Note(performance.Ending.Status is { } status ? $"the client ends with status {status}" : "we end the client");
        foreach (var violation in ClientRules.Check(performance, world.Plan))
            attempt.Report(violation);
        if (world.Plan.OmitsCloseNotify && performance.Visit.Saw(Sight.ClearData) is not null)
            throw new SkipException("the client does not protect its data connections", SkipReason.Unsupported);
        if (performance.Succeeded && world.Unreached is { } moment && !moment.Contains(' ', StringComparison.Ordinal))
            throw new SkipException($"the client does not send {moment}", SkipReason.Unsupported);
    }
}
