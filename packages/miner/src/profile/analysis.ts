import { type Analysis, optionError, type ProfileResult } from '@portent/domain';
import { countByArea } from './area-counts.ts';
import { locatedPosts } from './wording.ts';

/** Ingest makes the profile as it reads, since only it sees the rows that are skipped. This adds the counts by area. */
export const profileAnalysis: Analysis<
  { areas: 'areas?'; dataset: 'profile' },
  Record<never, never>,
  { profile: ProfileResult },
  ProfileResult
> = {
  name: 'profile',
  inputs: { areas: 'areas?', dataset: 'profile' },
  options: {},
  jobs: [],
  result: ({ profile }) => profile,
  async run({ areas, dataset: { postBoxes, ...profile } }, _, { executor }) {
    const { kind } = profile;
    // Older datasets list no places.
    const posts = profile.posts && Object.assign({ places: [], areas: [] }, profile.posts);
    if (!areas) return { profile: { ...profile, posts } };
    if (!posts)
      throw optionError(
        'areas',
        `counts posts, and this input was read as ${kind}. To count events by area, use portent kpi.`,
      );
    if (!postBoxes)
      throw optionError('areas', 'needs the places of the posts, which this dataset lacks. Upload it again.');
    const counts = await countByArea(postBoxes, locatedPosts(posts), areas.areas, executor);
    return { profile: { ...profile, posts: { ...posts, areas: counts } } };
  },
};
