using Conformance.Harness.Probes;
using Conformance.Harness.Running;
using Conformance.Stack.Files;
using Reqnroll;
using Reqnroll.Bindings;

namespace Conformance.Harness.Steps;

/// <summary>
/// Making files before a scenario and examining them after it. Names are relative to the scenario's directory, and the
/// work is done in binary over a session that the scenario has not disturbed.
/// </summary>
[Binding]
internal sealed class FileSteps(FtpLab lab)
{
    public static bool IsInspection(Step step) =>
        step.Kind == StepDefinitionType.Then && step.Text.StartsWith("the server has ", StringComparison.Ordinal);

    [Given($"^the server has a file {Words.Quoted} holding {Words.Data}$")]
    public async Task MakeFile(string name, string data)
    {
        var content = lab.ForUpload(data);
        var probe = await lab.InspectorAsync();
        if ((await probe.TransferAsync($"STOR {lab.Expand(name)}", "I", content)).Reply is { IsSuccess: false } reply)
            throw lab.Refused(reply);
    }

    [Given($"^the server has a directory {Words.Quoted}$")]
    public async Task MakeDirectory(string name)
    {
        var reply = await (await lab.InspectorAsync()).SendAsync($"MKD {lab.Expand(name)}");
        if (!reply.IsSuccess)
            throw reply.Code is 500 or 502 ? new SkipException($"the server does not support MKD: {reply}") : lab.Refused(reply);
    }

    [Given($@"^the server has (\d{{1,3}}) (files|directories) named {Words.Quoted} and a number$")]
    public async Task MakeMany(int count, string kind, string stem)
    {
        await lab.InspectorAsync();
        lab.Context.Conversation.Note($"{count} {kind} are made");
        lab.Context.Conversation.IsMuted = true;
        for (var number = 1; number <= count; number++)
            await (kind == "files" ? MakeFile($"{stem}{number:000}", "\"x\"") : MakeDirectory($"{stem}{number:000}"));
        lab.Context.Conversation.IsMuted = false;
    }

    [Then($"^the server has a file {Words.Quoted} holding {Words.Data}$")]
    public async Task HasFile(string name, string data)
    {
        var expected = lab.Describe(data);
        var transfer = await InspectAsync($"RETR {lab.Expand(name)}", "I");
        if (!transfer.Reply.IsSuccess)
        {
            // Only a refusal of this name says that the file is missing. Anything else is a broken RETR.
            var missing = transfer.Reply.Code is 450 or 550 or 553 or 501;
            throw new ViolationException($"the file cannot be fetched: {transfer.Reply}")
            {
                InSetUp = !missing,
                IsTransient = transfer.Reply.Code is 421 or 425,
                Symptom = missing ? null : "RETR",
            };
        }

        if (transfer.Data.DifferenceFrom(expected) is { } difference)
            throw new ViolationException($"the file \"{lab.Expand(name)}\" holds {difference}");
    }

    [Then($"^the server has no file {Words.Quoted}$")]
    public async Task HasNoFile(string name)
    {
        var transfer = await InspectAsync($"RETR {lab.Expand(name)}", "I");
        if (transfer.Reply.Code is 421 or 425 or 500 or 502)
            throw AsSetUp(transfer.Reply.Unexpected("the file or 550"));
        // Some servers send a missing file as an empty one, which is another scenario's finding.
        if (transfer.Reply.IsSuccess && (transfer.Data.Length > 0 || await IsListedAsync(name)))
            throw new ViolationException($"the file \"{lab.Expand(name)}\" exists, holding {transfer.Data}");
    }

    [Then($"^the server has (a|no) directory {Words.Quoted}$")]
    public async Task HasDirectory(string article, string name)
    {
        // Neither alone is proof: CWD may say yes to anything, and a listing may not tell a directory from a file.
        var exists = await IsListedAsync(name) && await CanEnterAsync(name);
        if (exists != (article == "a"))
            throw new ViolationException($"the directory \"{lab.Expand(name)}\" {(exists ? "exists" : "does not exist")}");
    }

    private static ViolationException AsSetUp(ViolationException violation)
    {
        violation.InSetUp = true;
        return violation;
    }

    private Task<ProbeTransfer> InspectAsync(string command, string type) =>
        ProbeContext.AsSetUpAsync(async () => await (await lab.InspectorAsync()).TransferAsync(command, type, limit: lab.DownloadLimit));

    private Task<bool> CanEnterAsync(string name) =>
        ProbeContext.AsSetUpAsync(async () => (await (await lab.InspectorAsync()).SendAsync($"CWD {lab.Expand(name)}")).IsSuccess);

    private async Task<bool> IsListedAsync(string name)
    {
        var path = lab.Expand(name);
        var leaf = UnixPath.Name(path);
        // The parent is entered and not named, because LIST with an argument is often what is broken.
        var probe = await ProbeContext.AsSetUpAsync(lab.InspectorAsync);
        if (path != leaf && !(await ProbeContext.AsSetUpAsync(() => probe.SendAsync($"CWD {path[..^(leaf.Length + 1)]}"))).IsSuccess)
            return false;
        var listing = await ProbeContext.AsSetUpAsync(() => probe.TransferAsync("LIST", "A"));
        if (listing.Reply.Code is 500 or 502)
            listing = await ProbeContext.AsSetUpAsync(() => probe.TransferAsync("NLST", "A"));
        // Some servers refuse to list an empty directory.
        return listing.Reply.IsSuccess || listing.Reply.Code is 450 or 550
            ? ListingSteps.LinesOf(listing.Data, lab.Workspace).Exists(line => ListingSteps.IsAbout(line, leaf))
            : throw AsSetUp(listing.Reply.Unexpected("a listing"));
    }
}
