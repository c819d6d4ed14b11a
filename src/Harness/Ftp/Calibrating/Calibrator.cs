using System.Net;
using Conformance.Apps.Text;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Probe;

namespace Conformance.Harness.Ftp.Calibrating;

/// <summary>Finds out which instruments work on a server, by trying each on files whose content it knows. It reports nothing.</summary>
internal sealed class Calibrator(FtpSite site, ServerKnowledge knowledge, Scratch scratch, Experimenter experiments, Calibration result)
{
    // The names fit a file system with 8.3 names, and each file holds a text of its own length.
    private const string First = "first";
    private const string Second = "second";
    private const string Folder = "folder";
    private const string Absent = "absent";

    private static readonly Content Text = Content.Of("one\ntwo\n"u8.ToArray());

    private int _files;

    /// <param name="triesTwoSessions">Also finds out whether scenarios can overlap, which costs a timeout where they cannot.</param>
    public async Task RunAsync(bool triesTwoSessions)
    {
        await FindNoopAsync();
        await TryRefusalsAsync();
        await TryParametersAsync();
        if (scratch.Unwritable is not null)
            return;
        if (await FindWorkingTransfersAsync())
            await TryOnFilesAsync(triesTwoSessions);
        else
            await TryWithoutFilesAsync();
        await experiments.TryAsync(async probe =>
        {
            await new Cleaner(probe, scratch, result).RemoveAsync(experiments.Workspace);
            return true;
        });
    }

    /// <summary>With no file to try them on, only CWD can be shown to work.</summary>
    private async Task TryWithoutFilesAsync()
    {
        result.FileListings = [];
        result.DirectoryListings = [];
        result.SizeShowsFiles = false;
        result.CwdShowsDirectories =
            await experiments.TryAsync(async probe =>
                await SucceedsAsync(probe, $"MKD {Folder}") && await SucceedsAsync(probe, $"CWD {Folder}")
            )
            && await RefusesAsync($"CWD {Absent}");
    }

    private async Task TryOnFilesAsync(bool triesTwoSessions)
    {
        await TrySecondTransfersAsync();
        experiments.AlwaysRenews |= result.NeedsNewSessions;
        await TryMissingFileAsync();
        await TrySizeAsync();
        var hasFolder = await experiments.TryAsync(probe => SucceedsAsync(probe, $"MKD {Folder}"));
        await TryListingsAsync();
        await TryNamesAsync();
        await TryLineEndsAsync();
        if (triesTwoSessions && knowledge.Pacer.IsQuick)
            await TryTwoSessionsAsync();
        result.CwdShowsDirectories = false;
        if (hasFolder)
            await TryDirectoriesAsync();
    }

    private static Content TextOf(string name) => Content.Of(WireText.Encode($"This is {name}."));

    private static async Task<bool> SucceedsAsync(FtpProbe probe, string command) => (await probe.SendAsync(command)).IsSuccess;

    private static async Task<bool> UploadAsync(FtpProbe probe, string name, string? dataCommand = null)
    {
        await probe.UseTypeAsync("I");
        await probe.EnsureDataAsync(dataCommand);
        return (await probe.TransferAsync($"STOR {name}", "I", TextOf(name))).Reply.RequireSuccess().IsSuccess;
    }

    private static async Task<Damage> DownloadAsync(FtpProbe probe, string name, string? dataCommand = null)
    {
        await probe.UseTypeAsync("I");
        await probe.EnsureDataAsync(dataCommand);
        var transfer = await probe.TransferAsync($"RETR {name}", "I");
        transfer.Reply.RequireSuccess();
        return transfer.Data.DamageTo(TextOf(name));
    }

    private static async Task<bool> IsIntactAsync(FtpProbe probe, string name) => await DownloadAsync(probe, name) == Damage.None;

    private static bool IsAboutTheConnection(ViolationException? failure) =>
        failure?.Symptom is FtpSymptom symptom
        && (symptom.Trouble != Trouble.Refusal || symptom.Code is 425 or 426 || Verbs.SetsUpData(symptom.Verb));

    private Task<bool> RefusesAsync(string command) => experiments.HoldsAsync(async probe => (await probe.SendAsync(command)).IsRefusal);

    private void NoteBroken(string verb) => result.Defects.Add(new Defect(DefectKind.Command, verb));

    private async Task FindNoopAsync()
    {
        result.Noop = null;
        foreach (var command in (string[])["NOOP", "PWD", "SYST", "MODE S", "TYPE I"])
        {
            // It is sent twice, because the session must also go on after it.
            if (!await experiments.HoldsAsync(async probe => await SucceedsAsync(probe, command) && await SucceedsAsync(probe, command)))
                continue;
            result.Noop = command;
            return;
        }
    }

    private async Task TryRefusalsAsync()
    {
        if (result.Noop is not { } noop)
            return;
        var hangUps = 0;
        foreach (var command in (string[])["XQZW", $"CWD {Absent}", $"SIZE {Absent}", $"RETR {Absent}"])
        {
            var wasRefused = false;
            var survives = await experiments.TryAsync(async probe =>
            {
                var isTransfer = command.StartsWith("RETR", StringComparison.Ordinal);
                wasRefused = (isTransfer ? (await probe.TransferAsync(command, "I")).Reply : await probe.SendAsync(command)).IsRefusal;
                return await SucceedsAsync(probe, noop);
            });
            result.SuffersFromRefusals |= wasRefused && !survives;
            if (wasRefused && experiments.Failure is HangUpException)
                hangUps++;
        }

        // A single command that ends the session is a fault of that command alone.
        if (hangUps > 1)
            result.Defects.Add(new Defect(DefectKind.HangsUpAfterRefusals));
        experiments.AlwaysRenews = result.SuffersFromRefusals;
    }

    private async Task TryParametersAsync()
    {
        foreach (var verb in (string[])["TYPE", "MODE", "STRU"])
        {
            await experiments.TryAsync(async probe =>
            {
                if (await SucceedsAsync(probe, $"{verb} X"))
                    result.AcceptsAnyParameter.Add(verb);
                else
                    probe.IsPlain = true;
                return true;
            });
        }
    }

    /// <summary>False if no file can be uploaded, so that there is nothing to try the other instruments on.</summary>
    private async Task<bool> FindWorkingTransfersAsync()
    {
        if (!await experiments.HoldsInNewSessionAsync(probe => UploadAsync(probe, First)) && !await FindOtherWayToUploadAsync())
            return false;
        await experiments.HoldsInNewSessionAsync(probe => UploadAsync(probe, Second));
        var damage = Damage.None;
        async Task<bool> DownloadsAsync(FtpProbe probe)
        {
            damage = await DownloadAsync(probe, First);
            return damage == Damage.None;
        }

        if (await experiments.HoldsInNewSessionAsync(DownloadsAsync))
        {
            await FindOtherDataCommandAsync();
            return true;
        }

        result.DownloadFailure = experiments.Failure;
        if (experiments.Failure is not null)
        {
            NoteBroken("RETR");
            return true;
        }

        result.Defects.Add(new Defect(DefectKind.Corruption) { Damage = damage });
        return true;
    }

    /// <summary>A server may offer a port and then not use it. The run then goes on with a way that works.</summary>
    private async Task<bool> FindOtherWayToUploadAsync()
    {
        var failure = experiments.Failure;
        foreach (var command in IsAboutTheConnection(failure) ? OtherDataCommands() : [])
        {
            if (!await experiments.TryAsync(probe => UploadAsync(probe, First, command)))
                continue;
            result.Defects.Add(new Defect(DefectKind.DataCommand, knowledge.DataCommand));
            knowledge.DataCommand = command;
            return true;
        }

        result.UploadFailure = failure;
        if (failure is not null)
            NoteBroken("STOR");
        return false;
    }

    private IEnumerable<string> OtherDataCommands()
    {
        string[] all = DataChannel.ProtocolOf(knowledge.Address) == 1 ? ["PASV", "EPSV", "PORT"] : ["EPSV", "EPRT"];
        return all.Where(command =>
            command != knowledge.DataCommand && !result.Defects.Contains(new Defect(DefectKind.DataCommand, command))
        );
    }

    private async Task FindOtherDataCommandAsync()
    {
        // Elsewhere a firewall may drop the server's connection, and waiting for that is not worth a second route.
        var mayCallUs = IPAddress.IsLoopback(knowledge.Address) || site.Stranger is not null;
        foreach (var command in OtherDataCommands().Where(command => mayCallUs || command is "PASV" or "EPSV"))
        {
            await experiments.EndSessionAsync();
            if (!await experiments.TryAsync(async probe => await DownloadAsync(probe, First, command) == Damage.None))
                continue;
            result.OtherDataCommand = command;
            return;
        }
    }

    private async Task TrySecondTransfersAsync()
    {
        if (result.IsBroken("RETR") || result.Defects.Any(defect => defect.Kind == DefectKind.Corruption))
            return;
        // One session does all four pairs. Only if something goes wrong is each tried alone.
        if (await SessionWorksAsync("STOR", "STOR", "RETR", "RETR", "STOR"))
            return;
        foreach (var earlier in (string[])["STOR", "RETR"])
        {
            foreach (var later in (string[])["STOR", "RETR"])
            {
                if (!await SessionWorksAsync(earlier, later) && !await SessionWorksAsync(earlier, later))
                    result.Defects.Add(new Defect(DefectKind.SecondTransfer, later) { Earlier = earlier });
            }
        }
    }

    /// <summary>Does transfers in one session, and then fetches each uploaded file in a session of its own.</summary>
    private async Task<bool> SessionWorksAsync(params string[] verbs)
    {
        var uploaded = new List<string>();
        await experiments.EndSessionAsync();
        var works = await experiments.TryAsync(async probe =>
        {
            foreach (var (index, verb) in verbs.Index())
            {
                if (verb == "STOR")
                    uploaded.Add($"file{++_files}");
                if (!await (verb == "STOR" ? UploadAsync(probe, uploaded[^1]) : IsIntactAsync(probe, index % 2 == 0 ? First : Second)))
                    return false;
            }

            return true;
        });
        foreach (var name in uploaded)
            works = works && await experiments.HoldsInNewSessionAsync(probe => IsIntactAsync(probe, name));
        return works;
    }

    private async Task TryMissingFileAsync()
    {
        result.MissingFileCode = null;
        if (result.IsBroken("RETR"))
            return;
        await experiments.HoldsAsync(async probe =>
        {
            var reply = (await probe.TransferAsync($"RETR {Absent}", "I")).Reply;
            result.MissingFileCode = reply.IsRefusal ? reply.Code : null;
            return reply.IsRefusal;
        });
    }

    private async Task TrySizeAsync()
    {
        var isWrong = false;
        async Task<bool> GivesSizeAsync(FtpProbe probe, string name)
        {
            await probe.UseTypeAsync("I");
            var reply = await probe.SendAsync($"SIZE {name}");
            isWrong = reply.IsSuccess && reply.Size != TextOf(name).Length;
            return reply.IsSuccess && !isWrong;
        }

        var works = await experiments.HoldsAsync(async probe => await GivesSizeAsync(probe, First) && await GivesSizeAsync(probe, Second));
        if (!works && (isWrong || experiments.Failure is not null))
            NoteBroken("SIZE");
        result.SizeShowsFiles = works && await RefusesAsync($"SIZE {Absent}");
    }

    private async Task TryListingsAsync()
    {
        result.FileListings = [];
        result.DirectoryListings = [];
        foreach (var verb in (string[])["LIST", "NLST", "MLSD"])
        {
            var lines = new List<string>();
            var wasRefused = false;
            bool Mentions(string name) => lines.Exists(line => Listing.IsAbout(line, name));
            bool Names(string name) => lines.Exists(line => Listing.IsNamed(Listing.NameIn(verb, line), name));
            var works = await experiments.HoldsAsync(async probe =>
            {
                var transfer = await probe.TransferAsync(verb, "A");
                lines = Listing.LinesOf(transfer.Data, experiments.Workspace);
                wasRefused = transfer.Reply.IsRefusal && transfer.Preliminary is null;
                return transfer.Reply.IsSuccess && Mentions(First) && Mentions(Second);
            });
            if (!works && !wasRefused)
                NoteBroken(verb);
            // The form of LIST is free, so it may be right and still be of no use as an instrument.
            works = works && Names(First) && Names(Second);
            if (works)
                result.FileListings.Add(verb);
            if (works && Names(Folder))
                result.DirectoryListings.Add(verb);
        }
    }

    private async Task TryNamesAsync()
    {
        foreach (var name in (string[])["a name", "næme"])
        {
            var holds = await experiments.HoldsAsync(probe => UploadAsync(probe, name));
            if (!holds && experiments.Failure?.Symptom is FtpSymptom { Trouble: Trouble.Refusal })
                result.RefusedNames |= History.FormOf(name);
        }
    }

    private async Task TryLineEndsAsync()
    {
        if (result.IsBroken("RETR"))
            return;
        if (!await experiments.TryAsync(async probe => (await probe.TransferAsync("STOR text", "I", Text)).Reply.IsSuccess))
            return;
        if (await experiments.TryAsync(async probe => (await probe.TransferAsync("RETR text", "A")).Data.DamageTo(Text) == Damage.None))
            result.Defects.Add(new Defect(DefectKind.KeepsLineEnds));
    }

    private async Task TryTwoSessionsAsync()
    {
        await experiments.EndSessionAsync();
        result.KeepsSessionsApart = await experiments.TryAsync(async first =>
        {
            await first.UseTypeAsync("I");
            await first.EnsureDataAsync(null);
            using var second = await experiments.OpenSecondAsync();
            await second.UseTypeAsync("A");
            await second.EnsureDataAsync(null);
            var download = await first.TransferAsync("RETR text", "I");
            var works = download.Data.DamageTo(Text) == Damage.None && await IsIntactAsync(second, Second);
            await second.QuitAsync();
            return works;
        });
    }

    private async Task TryDirectoriesAsync()
    {
        FtpReply? pwd = null;
        async Task<bool> EntersAsync(FtpProbe probe)
        {
            if (!await SucceedsAsync(probe, $"CWD {Folder}"))
                return false;
            // From inside, the files outside must be out of reach.
            return result.IsBroken("RETR") || (await probe.TransferAsync($"RETR {First}", "I")).Data.DamageTo(TextOf(First)) != Damage.None;
        }

        async Task<bool> NamesFolderAsync(FtpProbe probe)
        {
            await probe.SendAsync($"CWD {Folder}");
            pwd = await probe.SendAsync("PWD");
            return pwd.Text.Contains(Folder, StringComparison.OrdinalIgnoreCase);
        }

        if (!await experiments.HoldsAsync(EntersAsync) && experiments.Failure?.Symptom is not FtpSymptom { Verb: "RETR" })
        {
            NoteBroken("CWD");
            return;
        }

        if (!await experiments.HoldsAsync(NamesFolderAsync) && pwd is not { IsRefusal: true })
            NoteBroken("PWD");
        result.CwdShowsDirectories = await RefusesAsync($"CWD {Absent}") && await RefusesAsync($"CWD {First}");
        result.TakesSlashes =
            await experiments.HoldsAsync(probe => UploadAsync(probe, $"{Folder}/{First}"))
            && await experiments.HoldsAsync(IsInFolderAsync);
        knowledge.HasOtherPaths = !result.TakesSlashes && scratch.Home is null;
    }

    private async Task<bool> IsInFolderAsync(FtpProbe probe)
    {
        if (result.IsBroken("RETR"))
            return true;
        return await SucceedsAsync(probe, $"CWD {Folder}") && (await probe.TransferAsync($"RETR {First}", "I")).Reply.IsSuccess;
    }
}
