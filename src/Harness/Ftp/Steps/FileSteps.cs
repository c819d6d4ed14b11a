using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.World;
using Conformance.Stack.Files;
using Reqnroll;

namespace Conformance.Harness.Ftp.Steps;

/// <summary>
/// Making files before a scenario and examining them after it. Names are relative to the scenario's directory, and the
/// work is done in binary over a session that the scenario has not disturbed.
/// </summary>
[Binding]
[Protocol(FtpWorld.Protocol)]
internal sealed class FileSteps(FtpWorld world)
{
    [Given($"^the server has a file {StepPatterns.Quoted} holding {StepPatterns.Data}$")]
    public async Task MakeFile(string name, string data)
    {
        var content = world.ForUpload(data);
        var probe = await world.InspectorAsync();
        if ((await probe.TransferAsync($"STOR {world.Expand(name)}", "I", content)).Reply is { IsSuccess: false } reply)
            throw world.Refused(reply);
    }

    [Given($"^the server has a directory {StepPatterns.Quoted}$")]
    public async Task MakeDirectory(string name)
    {
        var reply = await (await world.InspectorAsync()).SendAsync($"MKD {world.Expand(name)}");
        if (!reply.IsSuccess)
            throw reply.Code is 500 or 502 ? new SkipException($"the server does not support MKD: {reply}") : world.Refused(reply);
    }

    [Given($@"^the server has (\d{{1,3}}) (files|directories) named {StepPatterns.Quoted} and a number$")]
    public async Task MakeMany(int count, string kind, string stem)
    {
        await world.InspectorAsync();
        world.Context.Conversation.Note($"{count} {kind} are made");
        world.Context.Conversation.IsMuted = true;
        for (var number = 1; number <= count; number++)
            await (kind == "files" ? MakeFile($"{stem}{number:000}", "\"x\"") : MakeDirectory($"{stem}{number:000}"));
        world.Context.Conversation.IsMuted = false;
    }

    [Then($"^the server has a file {StepPatterns.Quoted} holding {StepPatterns.Data}$")]
    public async Task HasFile(string name, string data)
    {
        var expected = world.Describe(data);
        var transfer = await InspectAsync($"RETR {world.Expand(name)}", "I");
        if (!transfer.Reply.IsSuccess)
        {
            // Only a refusal of this name says that the file is missing. Anything else is a broken RETR.
            var missing = transfer.Reply.Code is 450 or 550 or 553 or 501;
            throw new ViolationException($"the file cannot be fetched: {transfer.Reply}")
            {
                InSetUp = !missing,
                IsTransient = transfer.Reply.Code is 421 or 425,
                Symptom = missing ? null : new FtpSymptom(Trouble.Refusal, "RETR"),
            };
        }

        if (transfer.Data.DifferenceFrom(expected) is { } difference)
            throw new ViolationException($"the file \"{world.Expand(name)}\" holds {difference}");
    }

    [Then($"^the server has no file {StepPatterns.Quoted}$")]
    public async Task HasNoFile(string name)
    {
        var transfer = await InspectAsync($"RETR {world.Expand(name)}", "I");
        if (transfer.Reply.Code is 421 or 425 or 500 or 502)
            throw transfer.Reply.Unexpected("the file or 550").AsSetUp();
        // Some servers send a missing file as an empty one, which is another scenario's finding.
        if (transfer.Reply.IsSuccess && (transfer.Data.Length > 0 || await IsListedAsync(name)))
            throw new ViolationException($"the file \"{world.Expand(name)}\" exists, holding {transfer.Data}");
    }

    [Then($"^the server has (a|no) directory {StepPatterns.Quoted}$")]
    public async Task HasDirectory(string article, string name)
    {
        // Neither alone is proof: CWD may say yes to anything, and a listing may not tell a directory from a file.
        var exists = await IsListedAsync(name) && await CanEnterAsync(name);
        if (exists != (article == "a"))
            throw new ViolationException($"the directory \"{world.Expand(name)}\" {(exists ? "exists" : "does not exist")}");
    }

    private Task<ProbeTransfer> InspectAsync(string command, string type) =>
        ProbeContext.AsSetUpAsync(async () => await (await world.InspectorAsync()).TransferAsync(command, type, limit: world.DownloadLimit));

    private Task<bool> CanEnterAsync(string name) =>
        ProbeContext.AsSetUpAsync(async () => (await (await world.InspectorAsync()).SendAsync($"CWD {world.Expand(name)}")).IsSuccess);

    private async Task<bool> IsListedAsync(string name)
    {
        var path = world.Expand(name);
        var leaf = UnixPath.Name(path);
        // The parent is entered and not named, because LIST with an argument is often what is broken.
        var probe = await ProbeContext.AsSetUpAsync(world.InspectorAsync);
        if (path != leaf && !(await ProbeContext.AsSetUpAsync(() => probe.SendAsync($"CWD {path[..^(leaf.Length + 1)]}"))).IsSuccess)
            return false;
        var listing = await ProbeContext.AsSetUpAsync(() => probe.TransferAsync("LIST", "A"));
        if (listing.Reply.Code is 500 or 502)
            listing = await ProbeContext.AsSetUpAsync(() => probe.TransferAsync("NLST", "A"));
        // Some servers refuse to list an empty directory.
        return listing.Reply.IsSuccess || listing.Reply.Code is 450 or 550
            ? ListingSteps.LinesOf(listing.Data, world.Workspace).Exists(line => ListingSteps.IsAbout(line, leaf))
            : throw listing.Reply.Unexpected("a listing").AsSetUp();
    }
}
