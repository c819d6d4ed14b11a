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
    private readonly Inspector _inspector = new(world);

    [Given($"^the server has a file {StepPatterns.Quoted} holding {StepPatterns.Data}$")]
    public async Task MakeFile(string name, string data)
    {
        var content = world.ForUpload(data);
        var path = await PathAsync(name);
        RequireMade(await _inspector.UploadAsync(path, content), name);
        world.Context.Conversation.Note($"the file \"{path}\" holds {content}");
        world.GivenFiles.Add((UnixPath.Name(path), content));
    }

    [Given($"^the server has a directory {StepPatterns.Quoted}$")]
    public async Task MakeDirectory(string name)
    {
        var reply = await _inspector.MakeDirectoryAsync(await PathAsync(name));
        if (reply.Code is 500 or 502 && !world.Context.Knowledge.AcceptedVerbs.Contains("MKD"))
            throw new SkipException($"the server does not support MKD: {reply}", SkipReason.Unsupported);
        RequireMade(reply, name);
        world.Context.Conversation.Note($"there is a directory \"{world.Expand(name)}\"");
    }

    [Given($@"^the server has (\d{{1,3}}) (files|directories) named {StepPatterns.Quoted} and a number$")]
    public async Task MakeMany(int count, string kind, string stem)
    {
        await ProbeContext.AsSetUpAsync(world.InspectorAsync);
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
        var path = await PathAsync(name);
        var transfer = await _inspector.DownloadAsync(path);
        if (!transfer.Reply.IsSuccess)
            throw await ExplainRefusalAsync(path, transfer.Reply);
        if (transfer.Data.DifferenceFrom(expected) is not { } difference)
            return;
        var symptom = new FtpSymptom(Trouble.WrongData) { Damage = transfer.Data.DamageTo(expected) };
        var size = transfer.Data.Length == expected.Length ? null : await SecondOpinionAsync(() => _inspector.SizeAsync(path));
        var message = size == expected.Length
            ? $"a download of \"{path}\" brought {difference}, though SIZE gives the right length"
            : $"the file \"{path}\" holds {difference}{(size == transfer.Data.Length ? ", and SIZE confirms that length" : "")}";
        throw new ViolationException(message) { Symptom = symptom };
    }

    [Then($"^the server has no file {StepPatterns.Quoted}$")]
    public async Task HasNoFile(string name)
    {
        var path = await PathAsync(name);
        if (world.Calibration.DownloadFailure is not null && await _inspector.HasFileAsync(path) is { } exists)
        {
            if (exists)
                throw WrongEntry($"the file \"{path}\" exists; expected none of that name");
            return;
        }

        var transfer = await _inspector.DownloadAsync(path);
        if (!transfer.Reply.IsSuccess && !_inspector.MeansMissing(transfer.Reply) && transfer.Reply.Code is 421 or 425 or 500 or 502)
            throw transfer.Reply.Unexpected("the file or a refusal of its name").AsSetUp();
        if (!transfer.Reply.IsSuccess)
            return;
        // Some servers send something for a missing file, which is another scenario's finding.
        var isProof = world.Calibration.MissingFileCode is not null && transfer.Data.Length > 0;
        if (isProof || (await _inspector.HasFileAsync(path) ?? throw CannotTell(path)))
            throw WrongEntry($"the file \"{path}\" exists and holds {transfer.Data}; expected none of that name");
    }

    [Then($"^the server has (a|no) directory {StepPatterns.Quoted}$")]
    public async Task HasDirectory(string article, string name)
    {
        var path = await PathAsync(name);
        var isWanted = article == "a";
        var canEnter = await _inspector.CanEnterAsync(path);
        if (canEnter == isWanted)
            return;
        var isListed = await _inspector.IsDirectoryListedAsync(path);
        if (isListed == isWanted && canEnter is null)
            return;
        // A listing may not tell a directory from a file, so it overrules CWD only where it lacks a name that CWD entered.
        if ((canEnter ?? isListed) is null || (canEnter == true && isListed == false))
            throw CannotTell(path);
        throw WrongEntry(isWanted ? $"there is no directory \"{path}\"; expected one" : $"the directory \"{path}\" exists; expected none");
    }

    private static ViolationException WrongEntry(string message) => new(message) { Symptom = new FtpSymptom(Trouble.WrongEntry) };

    private static SkipException CannotTell(string path) =>
        new($"no command that works on this server shows whether \"{path}\" exists", SkipReason.Unjudged);

    /// <summary>A second instrument that fails takes nothing away from what the first has shown.</summary>
    private static async Task<T?> SecondOpinionAsync<T>(Func<Task<T?>> ask)
        where T : struct
    {
        try
        {
            return await ask();
        }
        catch (Exception error) when (error is ViolationException or SkipException)
        {
            return null;
        }
    }

    /// <summary>A name with its placeholders filled in. Those about the scenario's directory need a session first.</summary>
    private async Task<string> PathAsync(string name)
    {
        if (name.Contains('{', StringComparison.Ordinal) && !world.HasWorkspace)
            await ProbeContext.AsSetUpAsync(world.InspectorAsync);
        return world.Expand(name);
    }

    private void RequireMade(FtpReply reply, string name)
    {
        if (reply.IsSuccess)
            return;
        var problem = world.Refused(reply);
        var isOddName = (History.FormOf(world.Expand(name)) & Circumstances.OddName) != Circumstances.None;
        // Which names exist is the server's own business (RFC 959 section 2.2).
        if (isOddName && reply.Code >= 500 && problem is ViolationException && world.Calibration.UploadFailure is null)
            throw new SkipException($"the server does not take this name: {reply}", SkipReason.Unsupported);
        throw problem;
    }

    /// <summary>A file that RETR refuses is lost only if no other instrument finds it.</summary>
    private async Task<ViolationException> ExplainRefusalAsync(string path, FtpReply refusal)
    {
        if (!_inspector.MeansMissing(refusal))
            return refusal.Unexpected("the file").AsSetUp();
        var exists = await SecondOpinionAsync(() => _inspector.HasFileAsync(path));
        if (exists == true)
            return refusal.Unexpected("the file, since a listing or SIZE shows that it exists");
        var confirmation = exists is null ? "" : ", and no listing or SIZE finds it either";
        return new ViolationException($"the file \"{path}\" is not there: {refusal}{confirmation}")
        {
            Symptom = new FtpSymptom(Trouble.LostFile),
        };
    }
}
