using System.Globalization;
using System.Text;
using Conformance.Apps.Files;
using Conformance.Apps.Text;
using Conformance.Harness.FtpClients.Launching;
using Conformance.Stack.Files;
using static Conformance.Tests.ClientJudge.ClientFault;
using static Conformance.Tests.ClientJudge.SmallControl;

namespace Conformance.Tests.ClientJudge;

/// <summary>What is done with names and files.</summary>
internal sealed partial class SmallSession
{
    private string LocalPath =>
        habits.HasFlag(Habits.NamesFileItself) && request.Errand != Errand.Put
            ? $"{Workplace.Directory}/{request.Path.Split('/')[^1]}"
            : Workplace.File;

    private byte[]? Local => request.Place.Read(LocalPath);

    private void PrepareLocalFile()
    {
        Require(request.Errand != Errand.Put || Local is not null || fault == StoresBeforeOpening, "there is no such local file");
        if (fault == EmptiesLocalFileFirst && request.Errand is Errand.Get or Errand.ResumeGet)
            request.Place.Files.WriteAll(LocalPath, []);
    }

    private async Task RunErrandAsync()
    {
        var isAscii = fault == ForgetsBinary || (fault, request.Errand) is (ResumesInAscii, Errand.ResumeGet);
        var type = await AskAsync("TYPE", isAscii ? "A" : "I");
        Require(fault == Needs200ForType ? type.Code == 200 : type.IsPositive || fault == IgnoresRefusedType, "TYPE failed");
        var name = await EnterDirectoryAsync(fault switch
        {
            KeepsNamesEncoded => string.Join('/', request.Path.Split('/').Select(Uri.EscapeDataString)),
            MakesNamesAscii => Encoding.ASCII.GetString(Encoding.ASCII.GetBytes(request.Path)),
            LimitsNames => request.Path[..Math.Min(request.Path.Length, 128)],
            DropsDirectories => request.Path.Split('/')[^1],
            ExpandsWildcards => request.Path.Replace("[1]", "1", StringComparison.Ordinal).Replace('?', '1'),
            _ => request.Path,
        });
        await (request.Errand switch
        {
            Errand.Put => UploadAsync(fault == AppendsUploads ? "APPE" : "STOR", name, Local),
            Errand.List => ShowAsync(name),
            Errand.GetAll => GetAllAsync(name),
            _ => GetAsync(name),
        });
    }

    private async Task<string> EnterDirectoryAsync(string path)
    {
        if (habits.HasFlag(Habits.FullPaths) || path.LastIndexOf('/') is not (> 0 and var slash))
            return path;
        var reply = await AskAsync("CWD", path[..slash]);
        Require(fault == Needs250ForCwd ? reply.Code == 250 : reply.IsPositive || fault == IgnoresRefusedCwd, "CWD failed");
        return path[(slash + 1)..];
    }

    private async Task GetAsync(string name)
    {
        var size = habits.HasFlag(Habits.NoQuestions) ? null : await AskAboutFileAsync(name);
        var start = request.Errand == Errand.ResumeGet ? Local ?? [] : [];
        if (fault == CallsLongerFileComplete && start.Length > size)
            return;
        if (fault == MishandlesEmptyRanges && request.Errand == Errand.ResumeGet && (start.Length == 0 || start.Length == size))
            start = [0];
        var (data, isResumed) = await DownloadAsync("RETR", name, start.Length, size);
        byte[] file = [.. isResumed ? start : [], .. data];
        Require(fault == TakesAnySize || !(file.Length < size), "the file is too short");
        if (fault == KeepsTailOfOldFile)
            file = [.. file, .. (Local ?? []).Skip(file.Length)];
        if (habits.HasFlag(Habits.WritesToOutput) && request.Errand == Errand.Get)
            Output.AddRange(file);
        else
            request.Place.Files.WriteAll(LocalPath, file);
    }

    private async Task<long?> AskAboutFileAsync(string name)
    {
        var time = await TryAsync(NeedsMdtm, "MDTM", name);
        Require(fault != ParsesMdtmStrictly || !time.IsPositive || time.Text.Length == 14, "bad time");
        await TryAsync(NeedsMlst, "MLST", name);
        if (fault == NeedsRest)
            await TryAsync(NeedsRest, "REST", "0");
        // These faults lose data, which the size would give away.
        if (fault is IgnoresFinalReply or StopsAtShortRead or DropsLastByte or LosesEndOfLargeFiles)
            return null;
        if (fault is StopsAtFinalReply or DiscardsEarlyData or LooksForRepliesInData)
            return null;
        var size = await TryAsync(NeedsSize, "SIZE", name);
        if (!size.IsPositive)
            return null;
        return long.TryParse(size.Text, NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? number
            : fault == StopsAtSize ? 0
            : null;
    }

    private async Task ShowAsync(string name)
    {
        var hasFacts = fault == NeedsMlsd || (await AskAsync("MLST", name)).IsPositive;
        var (listing, _) = await DownloadAsync(hasFacts ? "MLSD" : "LIST", name, 0, null);
        var lines = LinesOf(listing, needsLineEnds: fault == NeedsUnixListing);
        var shown = fault switch
        {
            ShowsOnlyFirstListed => lines.Take(1),
            SplitsListedNames => lines.Select(line => line.Split(' ', ';')[^1]),
            NeedsUnixListing when !hasFacts => lines.TakeWhile(line => line.StartsWith('-')),
            NeedsUsualFacts when hasFacts => lines.Where(line => line.StartsWith("type=file;", StringComparison.Ordinal)),
            _ => lines,
        };
        Output.AddRange(WireText.Encode(string.Join('\n', shown)));
    }

    private static string[] LinesOf(byte[] listing, bool needsLineEnds = false) =>
        needsLineEnds
            ? WireText.Decode(listing).Split("\r\n")[..^1]
            : WireText.Decode(listing).Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries);

    private async Task GetAllAsync(string directory)
    {
        var names = LinesOf((await DownloadAsync("NLST", directory, 0, null)).Data);
        var safe = names.Where(name => fault == TrustsListedNames || !name.Contains('/', StringComparison.Ordinal));
        foreach (var name in safe.Take(fault == FetchesOnlyFirstListed ? 1 : int.MaxValue))
        {
            var (data, _) = await DownloadAsync("RETR", $"{directory}/{name}", 0, null);
            request.Place.Files.WriteAll(UnixPath.Resolve(Workplace.Directory, name), data);
        }
    }
}
